import { unref } from 'vue'
import { parseAccept } from '../core/accept'
import type { PickDetails } from '../engine/task'
import type { UploadPick } from './types'

const PICK_FIELDS = ['data', 'label', 'accept', 'directory']

/** A checked copy of a pick. It is plain JSON, so the files go to the same place after a reload. */
export function detailsOf(pick: UploadPick | null | undefined): PickDetails {
  const given = pick ?? {}
  if (!isObject(given)) throw new TypeError('A pick must be an object, such as { data: { folder } }')
  // A `{ folder }` that is ignored would send the files to the wrong place.
  const unknown = Object.keys(given).find((name) => !PICK_FIELDS.includes(name))
  if (unknown) throw new TypeError(`A pick has no "${unknown}". Put fields for the server in its "data"`)

  const label = unref(given.label)
  const accept = unref(given.accept)
  const details: PickDetails = { data: copyData(unref(given.data) ?? {}) }
  if (label != null) details.label = String(label)
  if (accept != null) details.accept = parseAccept(String(accept)).join()
  return details
}

export function copyData(data: object): PickDetails['data'] {
  if (!isObject(data)) throw new TypeError('The "data" of a pick must be an object')
  return JSON.parse(JSON.stringify(data, plainValue))
}

function plainValue(name: string, given: unknown): unknown {
  const value = unref(given)
  const isPrimitive = Object(value) !== value
  if (isPrimitive || Array.isArray(value) || isObject(value)) return value
  throw new TypeError(
    `The "data" of a pick must be plain JSON, but "${name}" is not. Put functions and promises in the manager's "data"`,
  )
}

function isObject(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object Object]'
}
