import { ignore } from '../../core/abort'
import { fullName } from '../../core/file-origin'
import { isSamePlace, type Batch, type Task } from '../../engine/task'
import type { TaskList } from '../../engine/task-list'
import { fingerprint } from '../../hashing/fingerprint'

/** A failed row gives way to a new pick of the same file for the same place. In a field for one file, it gives way to any. */
export function replaceFailedRows(
  list: TaskList,
  files: File[],
  { details }: Batch,
  multiple: boolean,
): void {
  const failed = list
    .unfinished()
    .filter(
      ({ untracked, picked, batch }) => untracked.error && picked && isSamePlace(batch.details, details),
    )
  if (!failed.length || !files.length) return
  if (!multiple) return list.remove(failed, 'replaced')

  const filesByName = new Map(files.map((file) => [fullName(file).normalize(), file]))
  for (const task of failed) {
    const file = filesByName.get(fullName(task.picked!))
    if (file) replaceIfSame(list, task, file).catch(ignore)
  }
}

/** The name alone does not tell: two files may share it. */
async function replaceIfSame(list: TaskList, task: Task, file: File): Promise<void> {
  const earlier = task.picked!
  const hasChangedOnDisk = task.row.error?.code === 'unreadable'
  const hasSameSize = file.size === earlier.size
  if (hasChangedOnDisk || (hasSameSize && file.lastModified === earlier.lastModified)) {
    return list.remove([task], 'replaced')
  }
  if (!hasSameSize) return
  const [a, b] = await Promise.all([fingerprint(file), fingerprint(earlier)])
  if (a === b && task.row.error) list.remove([task], 'replaced')
}
