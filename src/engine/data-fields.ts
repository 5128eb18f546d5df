import { isDeepEqual } from '../core/deep'

/** The fields of `data`, by name. */
export type DataFields = Record<string, unknown>

const TOKEN = /token|jwt|authorization|csrf|xsrf/i
// Not a `policyId` or an `accessPolicy`, which may well say where the file goes, or who may read it.
const SIGNATURE = /^(upload|oss|cos|s3)?[-_]?policy$|signature$/i
// A bucket's signature is valid only with these fields.
const SIGNED_WITH = /^x-(amz|oss|goog)-(date|credential)$|^(aws|oss)accesskeyid$|^q-(ak|key-time)$/i

export function isToken(name: string): boolean {
  return TOKEN.test(name)
}

/** A credential expires, and says who may upload. Any other field may say where the file goes. */
export function isCredential(name: string): boolean {
  return isToken(name) || SIGNATURE.test(name) || SIGNED_WITH.test(name)
}

export function filterFields(
  fields: DataFields,
  keep: (name: string, value: unknown) => boolean,
): DataFields {
  return Object.fromEntries(Object.entries(fields).filter(([name, value]) => keep(name, value)))
}

export function withoutCredentials(fields: DataFields): DataFields {
  return filterFields(fields, (name) => !isCredential(name))
}

/** The fields that differ in `after`. One that is gone is `undefined`. */
export function changedFields(before: DataFields, after: DataFields): DataFields {
  const changes: DataFields = {}
  for (const name of Object.keys({ ...before, ...after })) {
    if (!isDeepEqual(before[name], after[name])) changes[name] = after[name]
  }
  return changes
}

/** Waits for the fields that are promises. */
export async function awaitFields(fields: DataFields): Promise<DataFields> {
  const entries = Object.entries(fields).map(async ([name, field]) => [name, await field])
  return Object.fromEntries(await Promise.all(entries))
}

/** Calls the fields that are functions, and waits for those that are promises. */
export function evaluateFields(fields: DataFields, file: File): Promise<DataFields> {
  const call = async (field: unknown): Promise<unknown> => (typeof field === 'function' ? field(file) : field)
  const entries = Object.entries(fields).map(([name, field]) => [name, call(field)])
  return awaitFields(Object.fromEntries(entries))
}
