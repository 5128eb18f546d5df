import { toRaw } from 'vue'
import { nameInUrl } from '../../core/file-name'
import type { UploadedFile } from '../../core/types'
import type { AnyModel } from '../options'

/** How `v-model` is written. */
export interface Format {
  asUrls: boolean
  multiple: boolean
  separator: string | undefined
}

/** The strings that entries stand for, so that each is handed back as it came. */
const texts = new WeakMap<UploadedFile, string>()

export function filesOf(value: AnyModel | undefined, separator: string | undefined): UploadedFile[] {
  const items = typeof value === 'string' && separator ? value.split(separator) : [value].flat()
  return items.flatMap((item) => {
    if (typeof item !== 'string') return typeof item === 'object' && item ? item : []
    const url = item.trim()
    return url ? withText({ name: nameInUrl(url), url }, item) : []
  })
}

export function valueOf(files: UploadedFile[], { asUrls, multiple, separator }: Format): AnyModel {
  const items = files.map((file) => texts.get(file) ?? ((asUrls && file.url) || file))
  if (!multiple) return items[items.length - 1] ?? (asUrls ? '' : null)
  return asUrls && separator ? items.filter((item) => typeof item === 'string').join(separator) : items
}

/** A new file's entry, whose URL cannot be taken for two. */
export function entryFor(file: UploadedFile, { asUrls, separator }: Format): UploadedFile {
  if (!asUrls || !separator || !file.url) return file
  const escaped = Array.from(
    new TextEncoder().encode(separator),
    (byte) => `%${(256 + byte).toString(16).slice(1)}`,
  )
  return { ...file, url: file.url.split(separator).join(escaped.join('').toUpperCase()) }
}

/** The app's own object, so that a change inside it shows. A string only says where the known file lies. */
export function updated(known: UploadedFile, given: UploadedFile): UploadedFile {
  const text = texts.get(given)
  if (text === undefined) return given
  return withText(known.url === given.url ? toRaw(known) : { ...known, url: given.url }, text)
}

function withText(file: UploadedFile, text: string): UploadedFile {
  texts.set(file, text)
  return file
}
