import type { Transport } from '../core/transport'
import type { MaybePromise } from '../core/types'
import { changedFields, type DataFields } from './data-fields'

/** Where files go: a transport, and `data` in one of its three forms. */
export interface Target {
  transport: Transport
  /** `data` as an object. */
  fields: DataFields
  /** `data` as a promise. */
  promisedFields?: Promise<DataFields | undefined>
  /** `data` as a function. */
  getFields?: (file: File) => MaybePromise<DataFields | undefined>
}

/** Only the parts and fields that are present have changed. */
export type TargetChanges = Partial<Target> & Pick<Target, 'fields'>

export const NO_CHANGES: TargetChanges = { fields: {} }

export function applyChanges<Base extends TargetChanges>(base: Base, changes: TargetChanges): Base {
  return { ...base, ...changes, fields: { ...base.fields, ...changes.fields } }
}

export function changesBetween(before: Target, after: Target): TargetChanges {
  const changes: TargetChanges = { fields: changedFields(before.fields, after.fields) }
  // A template may make an equal transport on each render.
  const idOf = ({ transport }: Target): unknown => transport.id ?? transport
  if (idOf(before) !== idOf(after)) changes.transport = after.transport
  if (before.promisedFields !== after.promisedFields) changes.promisedFields = after.promisedFields
  if (before.getFields !== after.getFields) changes.getFields = after.getFields
  return changes
}

/** The fields that are known without a file. */
export async function fixedFieldsOf({ promisedFields, fields }: Target): Promise<DataFields> {
  return { ...(await promisedFields), ...fields }
}
