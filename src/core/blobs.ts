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
