import { isObject, type Body } from './json'

/** An object's fields, also under names in lower case and without `_`, so that `errCode` and `err_code` are one. */
export function looseFields(body: Body): Record<string, Body> {
  if (!isObject(body)) return {}
  const entries = Object.entries(body)
  const renamed = entries.map(([name, value]) => [looseName(name), value])
  // A field that has such a name already wins.
  return Object.fromEntries([...renamed, ...entries])
}

/** A leading `_` stays, since `_id` is not `id`. */
function looseName(name: string): string {
  return name.toLowerCase().replace(/(.)_/g, '$1')
}
