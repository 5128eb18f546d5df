import { UploadError } from '../../core/error'
import type { Task } from '../../engine/task'
import type { Parts } from '../parts'

/** Keeps the sum for `max-total-size` as files come and go, so that a check needs no pass over the list. */
export interface TotalSize {
  /** For a task whose file does not fit beside the others. */
  errorFor(task: Task, file: File): UploadError | undefined
  /** From now on, the task takes this much of the limit. */
  count(task: Task, bytes: number): void
  /** The app may have changed the sizes in `v-model`. */
  recountStored(): void
}

export function useTotalSize({ settings, wording, list }: Parts): TotalSize {
  const counted = new Map<Task, number>()
  let total = 0

  function errorFor(task: Task, { name, size: bytes }: File): UploadError | undefined {
    const { multiple, maxTotalSize } = settings()
    // In a field for one file, the new one will replace the others.
    const others = multiple ? total - (counted.get(task) ?? 0) : 0
    if (others + bytes <= maxTotalSize) return undefined
    const { t, size } = wording()
    return new UploadError('limit', t('errorTotalSize', { name, size: size(maxTotalSize) }))
  }

  function count(task: Task, bytes: number): void {
    total -= counted.get(task) ?? 0
    counted.delete(task)
    if (task.life.signal.aborted) return
    counted.set(task, bytes)
    total += bytes
  }

  /** A stored file, and a restored row that lacks its file, get no check. */
  function onAdd(task: Task): void {
    if (!task.untracked.file) count(task, task.untracked.size)
  }

  function recountStored(): void {
    if (settings().maxTotalSize === Infinity) return
    for (const task of list.finished()) count(task, task.untracked.size)
  }

  list.subscribe({ onAdd, onRemove: (tasks) => tasks.forEach((task) => count(task, 0)) })
  return { errorFor, count, recountStored }
}
