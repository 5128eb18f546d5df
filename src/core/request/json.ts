import type { TransportResponse } from './types'

/** Whatever a server has sent. */
export type Body = TransportResponse['data']

// Parsing is several times slower with a reviver, so one is used only where it may be needed.
const LONG_INTEGER = /(^|[\s:,[])-?\d{16}/

/** JSON if the text is JSON, whatever its label. An id too long for a number stays text. */
export function parseBody(text: unknown): unknown {
  if (typeof text !== 'string') return text
  try {
    // `trim` also takes byte-order marks, of which PHP prints one for each file that has one.
    return JSON.parse(text.trim(), LONG_INTEGER.test(text) ? keepLongIntegers : undefined)
  } catch {
    return text
  }
}

/** Only newer browsers give the `source` of a value. */
function keepLongIntegers(_name: string, value: unknown, context?: { source?: string }): unknown {
  const hasLostDigits = Number.isInteger(value) && !Number.isSafeInteger(value)
  if (!hasLostDigits) return value
  return context?.source ?? value
}

/** The object in a JSON string that holds JSON. Any other body is given back. */
export function unwrapped(body: Body): Body {
  const inner = parseBody(body)
  return isObject(inner) ? inner : body
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null
}

export function isText(value: unknown): value is string {
  return typeof value === 'string' && value.trim() !== ''
}
