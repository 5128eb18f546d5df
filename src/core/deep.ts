// Copies and comparisons of the app's own values. Only arrays and plain objects are looked into.

type PlainObject = Record<string, unknown>

export function deepCopy<T>(value: T): T {
  if (Array.isArray(value)) return value.map(deepCopy) as T
  if (!isObjectLiteral(value)) return value
  const entries = Object.entries(value).map(([name, item]) => [name, deepCopy(item)])
  return Object.fromEntries(entries)
}

/** A copy with only what JSON keeps: no proxies of Vue, and no functions. */
export function asJson<T>(value: T): T {
  return JSON.parse(JSON.stringify(value))
}

/** A field that is `undefined` equals one that is missing. `inProgress` ends the descent into a value that holds itself. */
export function isDeepEqual(a: unknown, b: unknown, inProgress: unknown[] = []): boolean {
  if (Object.is(a, b) || inProgress.includes(a)) return true
  if (a instanceof Date && b instanceof Date) return a.getTime() === b.getTime()
  const areLists = Array.isArray(a) && Array.isArray(b) && a.length === b.length
  if (!areLists && !(isObjectLiteral(a) && isObjectLiteral(b))) return false
  const left = a as PlainObject
  const right = b as PlainObject
  const names = Object.keys({ ...left, ...right })
  return names.every((name) => isDeepEqual(left[name], right[name], [...inProgress, a]))
}

/** Also true for one from another frame, whose `Object.prototype` is not ours. */
function isObjectLiteral(value: unknown): value is PlainObject {
  if (typeof value !== 'object' || !value) return false
  const prototype = Object.getPrototypeOf(value)
  return !prototype || !Object.getPrototypeOf(prototype)
}
