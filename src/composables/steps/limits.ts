// The validation errors. Each function only asks, and changes nothing.
import { matchesAsGiven, needsTable } from '../../core/accept'
import { UploadError } from '../../core/error'
import { flawOf } from '../../core/file-origin'
import type { Task } from '../../engine/task'
import type { Parts } from '../parts'
import { describeTypes, typeTable } from '../type-table'

/** For something dropped that is no file, or cannot be read. */
export function readError(file: File, { wording }: Parts): UploadError | undefined {
  const { name } = file
  const flaw = flawOf(file)
  if (!flaw) return undefined
  if (flaw === 'folder') return new UploadError('type', wording().t('errorFolder', { name }))
  return new UploadError('unreadable', wording().t('errorUnreadable', { name }))
}

export function typeError(file: File, accept: string[], { wording }: Parts): UploadError | undefined {
  if (matchesAsGiven(file, accept)) return undefined
  if (needsTable(file, accept) && typeTable.value?.isAccepted(file, accept)) return undefined
  const types = describeTypes(accept, wording())
  return new UploadError('type', wording().t('errorType', { name: file.name, types }))
}

export function sizeError(
  { name, size: bytes }: File,
  { settings, wording }: Parts,
): UploadError | undefined {
  const { maxSize, minSize } = settings()
  const { t, size } = wording()
  if (bytes > maxSize) return new UploadError('too-large', t('errorTooLarge', { name, size: size(maxSize) }))
  if (bytes < minSize) return new UploadError('too-small', t('errorTooSmall', { name, size: size(minSize) }))
  return undefined
}

/** For a file that does not fit beside the others in the list. */
export function countError(task: Task, { settings, wording, list }: Parts): UploadError | undefined {
  const { multiple } = settings()
  const limit = multiple ? settings().limit : 1
  if (limit === Infinity) return undefined

  let count = 0
  for (const other of list.values()) {
    if (other === task || other.untracked.error) continue
    // In a field for one file, the new one will replace the stored one, and that of an earlier pick.
    if (!multiple && (other.untracked.result || isFromEarlierPick(other, task))) continue
    count++
    if (count < limit) continue
    const message = wording().t(limit === 1 ? 'errorOnlyOne' : 'errorLimit', {
      name: task.row.name,
      count: limit,
    })
    return new UploadError('limit', message)
  }
  return undefined
}

export function isFromEarlierPick(task: Task, than: Task): boolean {
  return task.batch.order < than.batch.order
}
