import { isObject, type Body } from './json'

/** An object's fields under names in lower case and without `_`, so that `errCode` and `err_code` are one. */
export function looseFields(body: Body): Record<string, Body> {
  const entries = isObject(body) ? Object.entries(body) : []
  return {
    ...Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase().replace(/(.)_/g, '$1'), value])),
    ...Object.fromEntries(entries),
  }
}

export function isText(value: unknown): value is string {
  return typeof value === 'string' && value.trim() !== ''
}
