import { isBlob } from '../blobs'
import { isArrayBuffer, isDate, isFormData, isPlainObject, isSearchParams } from '../platform-types'
import type { TransportRequestConfig } from './types'

const URL_ENCODED = 'application/x-www-form-urlencoded'

type Values = Record<string, unknown>

/** Adds the app's fields to the body if that has fields, else to the query. The transport's own win. */
export function placeFields(config: TransportRequestConfig, fields: Values): TransportRequestConfig {
  const { form, data, params } = config
  if (form) return { ...config, data: append(new FormData(), Object.entries({ ...fields, ...form })) }
  if (isFormData(data)) return { ...config, data: append(new FormData(), joined(fields, data)) }
  if (isSearchParams(data)) {
    return { ...config, data: append(new URLSearchParams(), joined(fields, data)) }
  }
  if (isPlainObject(data)) return { ...config, data: { ...fields, ...data } }
  if (isSearchParams(params)) {
    return { ...config, params: append(new URLSearchParams(), joined(fields, params)) }
  }
  return { ...config, params: { ...fields, ...params } }
}

/** The body as it goes on the wire, and its type. `type` is the one that the transport asked for. */
export function encodeBody(data: unknown, type: string | undefined): [body: unknown, type?: string] {
  if (data == null || isFormData(data)) return [data]
  if (isSearchParams(data)) return [data.toString(), type ?? URL_ENCODED]
  if (typeof data === 'string') return [data, type ?? URL_ENCODED]
  // Wrapped, because axios would send a view's whole buffer.
  if (ArrayBuffer.isView(data) || isArrayBuffer(data)) {
    return encodeBody(new Blob([data as BlobPart]), type)
  }
  if (isBlob(data)) return [data, type ?? 'application/octet-stream']
  if (type?.startsWith(URL_ENCODED)) {
    return encodeBody(append(new URLSearchParams(), Object.entries(data)), type)
  }
  return [JSON.stringify(data), type ?? 'application/json']
}

/** A field's value as text. */
export function fieldText(value: unknown): string {
  if (isDate(value)) return value.toISOString()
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
      if (isBlob(value)) files.push([name, value])
      else if (value != null) target.append(name, fieldText(value))
    }
  }
  if (isFormData(target)) for (const [name, file] of files) target.append(name, file)
  return target
}
