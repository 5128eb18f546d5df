import { ignore } from '../../core/abort'
import { deepCopy } from '../../core/deep'
import type { Transport } from '../../core/transport'
import type { UploadData } from '../../core/types'
import type { DataFields } from '../../engine/data-fields'
import type { Target } from '../../engine/target'

/** The props that say where files go, as the app gives them now. */
export type GivenProps = () => { transport: Transport; data: UploadData | undefined }

/** A copy of those props, which later changes to them do not reach. */
export function targetOf(given: GivenProps): Target {
  const { transport, data } = given()
  if (typeof data === 'function') return { transport, fields: {}, getFields: data }
  if (isPromise(data)) return { transport, fields: {}, promisedFields: data }
  return { transport, fields: deepCopy({ ...data }) }
}

/** The same for a pick. The object that a promise brings is copied as soon as it is there. */
export function targetOfPick(given: GivenProps): Target {
  const target = targetOf(given)
  return mapPromisedFields(target, (fields) => deepCopy({ ...fields }))
}

export function isPromise(data: UploadData | undefined): data is Promise<DataFields | undefined> {
  return typeof (data as Partial<Promise<unknown>> | undefined)?.then === 'function'
}

export function mapPromisedFields(
  target: Target,
  map: (fields: DataFields | undefined) => DataFields,
): Target {
  if (!target.promisedFields) return target
  const promisedFields = Promise.resolve(target.promisedFields).then(map)
  // Each file reports a rejection as its own error, when its turn comes.
  promisedFields.catch(ignore)
  return { ...target, promisedFields }
}
