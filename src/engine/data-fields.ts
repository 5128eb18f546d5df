import { isDeepEqual } from '../core/deep'

/** The fields of `data`, by name. */
export type DataFields = Record<string, unknown>

const TOKEN = /token|jwt|authorization|csrf|xsrf/i
// Only at the end of a name: a `policyId` may well say which record the file belongs to.
const SIGNATURE = /(policy|signature)$/i

export function isToken(name: string): boolean {
  return TOKEN.test(name)
}

/** A credential expires, and says who may upload. Any other field may say where the file goes. */
export function isCredential(name: string): boolean {
  return isToken(name) || SIGNATURE.test(name)
}

export function filterFields(
  fields: DataFields,
  keep: (name: string, value: unknown) => boolean,
): DataFields {
  return Object.fromEntries(Object.entries(fields).filter(([name, value]) => keep(name, value)))
}

/** The fields that differ in `after`. One that is gone is `undefined`. */
export function changedFields(before: DataFields, after: DataFields): DataFields {
  const changes: DataFields = {}
  for (const name of Object.keys({ ...before, ...after })) {
    if (!isDeepEqual(before[name], after[name])) changes[name] = after[name]
  }
  return changes
}

/** Calls the fields that are functions, and waits for those that are promises. */
export async function evaluateFields(fields: DataFields, file: File): Promise<DataFields> {
  const entries = Object.entries(fields).map(async ([name, field]) => {
    const value = typeof field === 'function' ? await field(file) : await field
    return [name, value]
  })
  return Object.fromEntries(await Promise.all(entries))
}
