// Converts between the value of `v-model`, in any of its formats, and a list of files.
import { toRaw } from 'vue'
import { nameInUrl } from '../../core/file-name'
import { toHex } from '../../core/hex'
import type { UploadedFile } from '../../core/types'
import type { AnyModel } from '../options'
import { splitUrls } from './split-urls'

/** How `v-model` is written. */
export interface Format {
  asUrls: boolean
  multiple: boolean
  separator: string | undefined
}

/** The strings that entries stand for, so that each is handed back as it came. */
const originalTexts = new WeakMap<UploadedFile, string>()

export function filesOf(value: AnyModel | undefined, separator: string | undefined): UploadedFile[] {
  const items = typeof value === 'string' && separator ? splitUrls(value, separator) : [value].flat()
  const files: UploadedFile[] = []
  for (const item of items) {
    if (typeof item === 'object' && item) files.push(item)
    if (typeof item !== 'string') continue
    const url = item.trim()
    if (url) files.push(withOriginalText({ name: nameInUrl(url), url }, item))
  }
  return files
}

export function valueOf(files: UploadedFile[], { asUrls, multiple, separator }: Format): AnyModel {
  const items = files.map((file) => {
    const item = asUrls && file.url ? file.url : file
    return originalTexts.get(file) ?? item
  })
  const empty = asUrls ? '' : null
  if (!multiple) return items[items.length - 1] ?? empty
  if (!asUrls || !separator) return items
  return items.filter((item) => typeof item === 'string').join(separator)
}

/** A new file's entry. A separator in its URL is percent-encoded, or the URL would be taken for two. */
export function entryFor(file: UploadedFile, { asUrls, separator }: Format): UploadedFile {
  if (!asUrls || !separator || !file.url) return file
  // Encoding would break the comma of a `data:` URL.
  if (file.url.startsWith('data:') && splitUrls(file.url, separator).length === 1) return file
  const hex = toHex(new TextEncoder().encode(separator)).toUpperCase()
  const encoded = hex.replace(/../g, '%$&')
  return { ...file, url: file.url.split(separator).join(encoded) }
}

/** A row shows the app's own object, so that a change inside it shows. A string only says where the known file lies. */
export function updatedEntry(known: UploadedFile, given: UploadedFile): UploadedFile {
  const text = originalTexts.get(given)
  if (text === undefined) return given
  const entry = known.url === given.url ? toRaw(known) : { ...known, url: given.url }
  return withOriginalText(entry, text)
}

function withOriginalText(file: UploadedFile, text: string): UploadedFile {
  originalTexts.set(file, text)
  return file
}
