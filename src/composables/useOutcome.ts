import type { UploadTask } from '../core/types'
import type { Task } from '../engine/task'
import type { RemoveReason, TaskList } from '../engine/task-list'
import type { SubmitResult } from './exposed'
import { isUnaskedStop, wereUnderWay } from './record/stop-notice'

export interface Outcome {
  /** Runs `wait`, and then says how each file has ended. */
  after(wait: () => Promise<void>): Promise<SubmitResult>
  /** Forgets the stops that no `submit()` has reported, as the user has moved on. */
  forgetStops(): void
}

/** Gathers what `submit()` resolves to. A stopped file has left the list, so it is noted as it leaves. */
export function useOutcome(list: TaskList): Outcome {
  /** For each `submit()` that waits, the files that it will report as stopped. */
  const waiting = new Set<UploadTask[]>()
  let unreported: UploadTask[] = []

  function onRemove(tasks: Task[], reason: RemoveReason): void {
    if (reason === 'skipped' || reason === 'replaced') return
    for (const { row } of wereUnderWay(tasks)) {
      for (const stopped of waiting) stopped.push(row)
      if (!waiting.size && isUnaskedStop(reason)) unreported.push(row)
    }
  }

  async function after(wait: () => Promise<void>): Promise<SubmitResult> {
    const stopped = [...unreported]
    waiting.add(stopped)
    await wait()
    waiting.delete(stopped)
    forgetStops()

    const uploadedHere = list.finished().filter(({ picked }) => picked)
    const failed = list.rows.value.filter(({ error }) => error)
    return { succeeded: uploadedHere.map(({ row }) => row), failed, stopped } as SubmitResult
  }

  function forgetStops(): void {
    unreported = []
  }

  list.subscribe({ onRemove })
  return { after, forgetStops }
}
