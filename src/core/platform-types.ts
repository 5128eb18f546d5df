// `instanceof` is false for an object from another frame, as in a micro front end. blobs.ts does the same for files.

function hasTag(value: unknown, tag: string): boolean {
  return Object.prototype.toString.call(value) === `[object ${tag}]`
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return hasTag(value, 'Object')
}

export function isArrayBuffer(value: unknown): value is ArrayBuffer {
  return hasTag(value, 'ArrayBuffer')
}

export function isDate(value: unknown): value is Date {
  return hasTag(value, 'Date')
}

// A polyfill of the next three may have no tag.

export function isFormData(value: unknown): value is FormData {
  return value instanceof FormData || hasTag(value, 'FormData')
}

export function isSearchParams(value: unknown): value is URLSearchParams {
  return value instanceof URLSearchParams || hasTag(value, 'URLSearchParams')
}

export function isHeaders(value: unknown): value is Headers {
  return value instanceof Headers || hasTag(value, 'Headers')
}
