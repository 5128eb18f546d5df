// `instanceof` is false for an object from another frame, as every file is in a micro front end.

export function isFile(value: unknown): value is File {
  return value instanceof File || Object.prototype.toString.call(value) === '[object File]'
}

export function isBlob(value: unknown): value is Blob {
  return value instanceof Blob || isFile(value) || Object.prototype.toString.call(value) === '[object Blob]'
}

export function asFile(blob: Blob): File {
  return isFile(blob) ? blob : new File([blob], 'blob', { type: blob.type })
}

/** What `add()` takes. */
export type GivenFiles = File | Iterable<File> | null | undefined

export function asFiles(given: GivenFiles): File[] {
  const blobs = isBlob(given) ? [given] : [...(given ?? [])]
  if (!blobs.every(isBlob)) throw new TypeError('add() takes a File, or a list of them')
  return blobs.map(asFile)
}
