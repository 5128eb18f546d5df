import { filterFields, isCredential, withoutCredentials, type DataFields } from '../../engine/data-fields'
import { Destination } from '../../engine/destination'
import type { Target } from '../../engine/target'
import { dataOfPick, type Task } from '../../engine/task'
import { mapPromisedFields, targetOfPick } from '../destination/given-target'
import type { Destinations } from '../destination/useDestinations'

/** For a restored row, with the fields that were saved at its pick. */
export function savedDestination(
  { given, sender }: Destinations,
  { batch }: Task,
  fields: DataFields,
): Destination {
  const target = withSavedFields(targetOfPick(given), fields)
  return new Destination(sender, {
    target: () => target,
    renewalCount: sender.renewalCount(),
    pickData: dataOfPick(batch),
    savedCredentials: filterFields(fields, isCredential),
  })
}

/** The fields that were saved with the row, and today's credentials and functions. */
function withSavedFields(today: Target, saved: DataFields): Target {
  const keepLive = (fields: DataFields = {}): DataFields =>
    filterFields(fields, (name, value) => isCredential(name) || typeof value === 'function')
  const place = withoutCredentials(saved)
  // Earlier releases saved `policy` and `signature` too. They stand in where the page has none.
  const comesLater = today.promisedFields || today.getFields
  const fallback = comesLater ? {} : filterFields(saved, isCredential)
  return {
    ...mapPromisedFields(today, keepLive),
    fields: { ...fallback, ...keepLive(today.fields), ...place },
  }
}
