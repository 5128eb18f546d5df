import type { TransportRequestConfig } from './types'

const URL_ENCODED = 'application/x-www-form-urlencoded'

type Values = Record<string, unknown>

/** Adds the app's fields to the body if that has fields, else to the query. The transport's own win. */
export function placeFields(config: TransportRequestConfig, fields: Values): TransportRequestConfig {
  const { form, data, params } = config
  if (form) return { ...config, data: append(new FormData(), Object.entries({ ...fields, ...form })) }
  if (data instanceof FormData) return { ...config, data: append(new FormData(), joined(fields, data)) }
  if (data instanceof URLSearchParams) {
    return { ...config, data: append(new URLSearchParams(), joined(fields, data)) }
  }
  if (isPlainObject(data)) return { ...config, data: { ...fields, ...data } }
  if (params instanceof URLSearchParams) {
    return { ...config, params: append(new URLSearchParams(), joined(fields, params)) }
  }
  return { ...config, params: { ...fields, ...params } }
}

/** The body as it goes on the wire, and its type. `type` is the one that the transport asked for. */
export function encodeBody(data: unknown, type: string | undefined): [body: unknown, type?: string] {
  if (data == null || data instanceof FormData) return [data]
  if (data instanceof URLSearchParams) return [data.toString(), type ?? URL_ENCODED]
  if (typeof data === 'string') return [data, type ?? URL_ENCODED]
  // Wrapped, because axios would send a view's whole buffer.
  if (ArrayBuffer.isView(data) || data instanceof ArrayBuffer) {
    return encodeBody(new Blob([data as BlobPart]), type)
  }
  if (data instanceof Blob) return [data, type ?? 'application/octet-stream']
  if (type?.startsWith(URL_ENCODED)) {
    return encodeBody(append(new URLSearchParams(), Object.entries(data)), type)
  }
  return [JSON.stringify(data), type ?? 'application/json']
}

/** A field's value as text. */
export function fieldText(value: unknown): string {
  if (value instanceof Date) return value.toISOString()
  return typeof value === 'object' ? JSON.stringify(value) : String(value)
}

function joined(fields: Values, own: FormData | URLSearchParams): [string, unknown][] {
  return [...Object.entries(fields).filter(([name]) => !own.has(name)), ...own]
}

function append<Target extends FormData | URLSearchParams>(
  target: Target,
  entries: [string, unknown][],
): Target {
  const files: [string, Blob][] = []
  for (const [name, values] of entries) {
    for (const value of [values].flat()) {
      if (value instanceof Blob) files.push([name, value])
      else if (value != null) target.append(name, fieldText(value))
    }
  }
  if (target instanceof FormData) for (const [name, file] of files) target.append(name, file)
  return target
}

function isPlainObject(value: unknown): value is Values {
  return Object.prototype.toString.call(value) === '[object Object]'
}
