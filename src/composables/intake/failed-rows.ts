import { ignore } from '../../core/abort'
import { fullName } from '../../core/file-origin'
import { isSamePlace, type Task } from '../../engine/task'
import { TaskIndex } from '../../engine/task-index'
import type { TaskList } from '../../engine/task-list'
import { fingerprint } from '../../hashing/fingerprint'

/** A failed row gives way to a new pick of the same file for the same place. In a field for one file, it gives way to any. */
export class FailedRows {
  /** Those that have ever failed. */
  private readonly byName = new TaskIndex()

  constructor(private readonly list: TaskList) {}

  add(task: Task): void {
    if (task.picked) this.byName.add(fullName(task.picked), task)
  }

  /** For a task that is about to get its row. */
  giveWayTo({ picked, batch }: Task, multiple: boolean): void {
    const { list } = this
    const candidates = multiple ? this.byName.get(fullName(picked!)) : list.all()
    const earlier = candidates.filter((task) => task.batch !== batch && task.picked && task.untracked.error)
    const failed = earlier.filter((task) => isSamePlace(task.batch.details, batch.details))
    if (!multiple) return list.remove(failed, 'replaced')
    for (const task of failed) replaceIfSame(list, task, picked!).catch(ignore)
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
