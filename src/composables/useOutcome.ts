import type { UploadTask } from '../core/types'
import { isRestored, type Task } from '../engine/task'
import type { RemoveReason, TaskList } from '../engine/task-list'
import type { SubmitResult } from './exposed'
import { isUnaskedStop, wereUnderWay } from './record/stop-notice'

export interface Outcome {
  /** Runs `wait`, and then says how each file has ended. */
  after(wait: () => Promise<void>): Promise<SubmitResult>
  onPick(): void
  /** Forgets the stops that no `submit()` has reported, as the user has moved on. */
  forgetStops(): void
}

/** One `submit()` that waits. */
interface Submission {
  stopped: UploadTask[]
  /** True once the user has picked again. Before that, a file can only give way to one that was submitted with it. */
  hasLaterPick: boolean
}

/** Gathers what `submit()` resolves to. A stopped file has left the list, so it is noted as it leaves. */
export function useOutcome(list: TaskList): Outcome {
  const waiting = new Set<Submission>()
  let unreported: UploadTask[] = []

  function onAdd(task: Task): void {
    if (isRestored(task)) unreported = unreported.filter(({ name }) => name !== task.row.name)
  }

  function onRemove(tasks: Task[], reason: RemoveReason): void {
    for (const submission of waiting) {
      for (const { row } of stoppedFor(submission, tasks, reason)) submission.stopped.push(row)
    }
    if (waiting.size || !isUnaskedStop(reason)) return
    for (const { row } of wereUnderWay(tasks)) unreported.push(row)
  }

  async function after(wait: () => Promise<void>): Promise<SubmitResult> {
    const stopped = [...unreported]
    const submission = { stopped, hasLaterPick: false }
    waiting.add(submission)
    await wait()
    waiting.delete(submission)
    forgetStops()

    const uploadedHere = list.finished().filter(({ picked }) => picked)
    const failed = list.rows.value.filter(({ error }) => error)
    return { succeeded: uploadedHere.map(({ row }) => row), failed, stopped } as SubmitResult
  }

  function onPick(): void {
    forgetStops()
    for (const submission of waiting) submission.hasLaterPick = true
  }

  function forgetStops(): void {
    unreported = []
  }

  list.subscribe({ onAdd, onRemove })
  return { after, onPick, forgetStops }
}

/** Those of the leaving tasks that this `submit()` reports as stopped. */
function stoppedFor({ hasLaterPick }: Submission, tasks: Task[], reason: RemoveReason): Task[] {
  if (reason === 'skipped' || reason === 'replaced') return []
  if (reason === 'superseded' && !hasLaterPick) return []
  // The user has not dismissed these, so a failed file must not drop out of the result with its row.
  if (isUnaskedStop(reason) || reason === 'unmounted')
    return tasks.filter(({ untracked }) => !untracked.result)
  return wereUnderWay(tasks)
}
