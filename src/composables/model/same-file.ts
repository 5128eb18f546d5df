import { toRaw } from 'vue'
import type { UploadedFile } from '../../core/types'
import { unsignedUrl } from './unsigned-url'

/** The fields that can identify a file, the most telling first. */
const IDENTIFIERS = ['id', 'url', 'hash'] as const

type Identifier = (typeof IDENTIFIERS)[number] | 'name'

/** Many apps keep only some fields of a file, so any one that agrees will do. The name is the last resort. */
export function isSameFile(a: UploadedFile, b: UploadedFile): boolean {
  if (toRaw(a) === toRaw(b)) return true
  const inBoth = IDENTIFIERS.filter((field) => a[field] && b[field])
  if (!inBoth.length) return a.name === b.name
  const agreeing = inBoth.find((field) => a[field] === b[field] || keyOf(a, field) === keyOf(b, field))
  if (agreeing !== 'hash') return agreeing !== undefined
  // Two records may each have their own copy of one content.
  const hasOtherName = a.name && b.name && a.name !== b.name
  return !inBoth.includes('id') && !hasOtherName
}

export function isSameList(a: UploadedFile[], b: UploadedFile[]): boolean {
  return a.length === b.length && a.every((file, index) => isSameFile(file, b[index]!))
}

export function haveFileInCommon(a: UploadedFile[], b: UploadedFile[]): boolean {
  return matchFiles(a, b).some((index) => index !== undefined)
}

/** For each of `given`, the index of the same file in `known`. No index is used twice. */
export function matchFiles(known: UploadedFile[], given: UploadedFile[]): (number | undefined)[] {
  if (isSameList(known, given)) return given.map((_, index) => index)

  const unmatched = new Map<string, Set<number>>()
  known.forEach((file, index) => {
    for (const key of keysOf(file)) {
      const indexes = unmatched.get(key) ?? new Set()
      unmatched.set(key, indexes.add(index))
    }
  })

  return given.map((file) => {
    for (const key of keysOf(file)) {
      for (const index of unmatched.get(key) ?? []) {
        if (!isSameFile(known[index]!, file)) continue
        for (const usedKey of keysOf(known[index]!)) unmatched.get(usedKey)?.delete(index)
        return index
      }
    }
    return undefined
  })
}

/** The same for an update that has come back. The app may have sorted it, and rewritten its URLs. */
export function matchEcho(sent: UploadedFile[], received: UploadedFile[]): (number | undefined)[] {
  const matches = matchFiles(sent, received)
  const unmatched = new Set(sent.keys())
  for (const index of matches) unmatched.delete(index ?? -1)

  for (const isAlike of [differOnlyInBaseUrl, haveSameName]) {
    received.forEach((file, position) => {
      if (matches[position] !== undefined) return
      for (const index of unmatched) {
        if (!isAlike(sent[index]!, file)) continue
        matches[position] = index
        unmatched.delete(index)
        return
      }
    })
  }
  return matches
}

export function isEchoOf(sent: UploadedFile[], received: UploadedFile[]): boolean {
  return sent.length === received.length && !matchEcho(sent, received).includes(undefined)
}

function differOnlyInBaseUrl({ url: a }: UploadedFile, { url: b }: UploadedFile): boolean {
  if (!a || !b) return false
  return a.endsWith(b) || b.endsWith(a)
}

function haveSameName(a: UploadedFile, b: UploadedFile): boolean {
  return a.name === b.name
}

function keysOf(file: UploadedFile): string[] {
  const fields: Identifier[] = [...IDENTIFIERS, 'name']
  return fields.filter((field) => file[field]).map((field) => keyOf(file, field))
}

function keyOf(file: UploadedFile, field: Identifier): string {
  const text = String(file[field])
  return `${field} ${field === 'url' ? unsignedUrl(text) : text}`
}
