import { toRaw } from 'vue'
import type { UploadedFile } from '../../core/types'

const MARKS = ['id', 'url', 'hash'] as const

/** Many apps keep only some fields of a file, so any one that agrees will do. The name is the last resort. */
export function isSameFile(a: UploadedFile, b: UploadedFile): boolean {
  if (toRaw(a) === toRaw(b)) return true
  const shared = MARKS.filter((mark) => a[mark] && b[mark])
  const agreeing = shared.filter((mark) => String(a[mark]) === String(b[mark]))
  // Two records may each have their own copy of one content.
  if (agreeing[0] === 'hash' && (shared[0] === 'id' || (a.name && b.name && a.name !== b.name))) return false
  return shared.length ? agreeing.length > 0 : a.name === b.name
}

export function isSameList(a: UploadedFile[], b: UploadedFile[], isSame = isSameFile): boolean {
  return a.length === b.length && a.every((file, index) => isSame(file, b[index]!))
}

/** On its way back, an update may have had a base put before its URLs, or taken off them. */
export function isEchoOf(sent: UploadedFile[], received: UploadedFile[]): boolean {
  return isSameList(sent, received, (a, b) => {
    if (isSameFile(a, b) || a.name === b.name) return true
    return Boolean(a.url && b.url && (a.url.endsWith(b.url) || b.url.endsWith(a.url)))
  })
}

/** Gives the function that finds the index of a file among `files`, and each index only once. */
export function createMatcher(files: UploadedFile[]): (file: UploadedFile) => number | undefined {
  const keysOf = (file: UploadedFile): string[] =>
    [...MARKS, 'name' as const].flatMap((mark) => (file[mark] ? `${mark} ${file[mark]}` : []))
  const byKey = new Map<string, Set<number>>()
  files.forEach((file, index) => {
    for (const key of keysOf(file)) byKey.set(key, (byKey.get(key) ?? new Set<number>()).add(index))
  })
  return (file) => {
    for (const key of keysOf(file)) {
      for (const index of byKey.get(key) ?? []) {
        if (!isSameFile(files[index]!, file)) continue
        for (const own of keysOf(files[index]!)) byKey.get(own)?.delete(index)
        return index
      }
    }
    return undefined
  }
}
