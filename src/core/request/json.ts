import type { TransportResponse } from './types'

/** Whatever a server has answered. */
export type Body = TransportResponse['data']

/** JSON if the text is JSON, whatever its label. An id too long for a number stays text. */
export function parseBody(text: unknown): unknown {
  if (typeof text !== 'string') return text
  try {
    // `trim` also takes byte-order marks, of which PHP prints one for each file that has one.
    return JSON.parse(text.trim(), (_name, value: unknown, context?: { source?: string }) =>
      Number.isInteger(value) && !Number.isSafeInteger(value) ? (context?.source ?? value) : value,
    )
  } catch {
    return text
  }
}

/** The object in a JSON string that holds JSON. Any other body is given back. */
export function unwrapped(body: Body): Body {
  const inner = parseBody(body)
  return isObject(inner) ? inner : body
}

/** An object's fields under names in lower case and without `_`, so that `errCode` and `err_code` are one. */
export function looseFields(body: Body): Record<string, Body> {
  const entries = isObject(body) ? Object.entries(body) : []
  return {
    ...Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase().replace(/(.)_/g, '$1'), value])),
    ...Object.fromEntries(entries),
  }
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null
}

export function isText(value: unknown): value is string {
  return typeof value === 'string' && value.trim() !== ''
}
