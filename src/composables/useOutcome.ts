import { nextTick } from 'vue'
import type { UploadTask } from '../core/types'
import { wasUploadedHere } from '../engine/row'
import { isRestored, type Task } from '../engine/task'
import type { RemoveReason } from '../engine/task-list'
import type { SubmitResult } from './exposed'
import type { Parts } from './parts'
import { isUnaskedStop, wereUnderWay } from './record/stop-notice'
import { until } from './until'

export interface Outcome {
  /** For `submit()`: waits until `v-model` is final, and then says how each file has ended. */
  result(pickCount: number): Promise<SubmitResult>
  onPick(order: number): void
  /** A file has started, so `complete` will be due. */
  onStart(): void
  /** A file has failed, maybe before any has started. */
  onError(task: Task): void
  /** Forgets the stops that no `submit()` has reported, as the user has moved on. */
  forgetStops(): void
}

interface OutcomeOptions {
  /** True if nothing is under way, and the app has the last value. */
  isFinal(): boolean
  isUnmounted(): boolean
}

/** A `submit()` that waits, or the `complete` event that is due. */
interface Report {
  stopped: UploadTask[]
  /** The picks up to this one were submitted, though they may still wait for `before-add`. */
  pickCount: number
  /** True once the user has picked again. Before that, a file can only give way to one that was submitted with it. */
  hasLaterPick: boolean
}

/** Gathers the result of `submit()` and `complete`. A stopped file has left the list, so it is noted as it leaves. */
export function useOutcome({ options, list }: Parts, { isFinal, isUnmounted }: OutcomeOptions): Outcome {
  const submissions = new Map<Report, (result: SubmitResult) => void>()
  let completion: Report | undefined
  let hasStarted = false
  let unreported: UploadTask[] = []

  function dueReports(): Report[] {
    return completion ? [completion, ...submissions.keys()] : [...submissions.keys()]
  }

  function onAdd(task: Task): void {
    if (isRestored(task)) unreported = unreported.filter(({ name }) => name !== task.row.name)
  }

  function onRemove(tasks: Task[], reason: RemoveReason): void {
    for (const report of dueReports()) {
      for (const { row } of stoppedFor(report, tasks, reason)) report.stopped.push(row)
    }
    if (submissions.size || !isUnaskedStop(reason)) return
    for (const { row } of wereUnderWay(tasks)) unreported.push(row)
  }

  function openReport(stopped: UploadTask[], pickCount = 0): Report {
    if (!dueReports().length) void reportWhenFinal()
    return { stopped, pickCount, hasLaterPick: false }
  }

  /** All results are made before the app gets any, since it may then clear the list. */
  async function reportWhenFinal(): Promise<void> {
    const isOver = (): boolean => isUnmounted() || isFinal()
    do {
      await until(isOver)
      await nextTick()
    } while (!isOver())

    for (const [report, resolve] of submissions) resolve(resultOf(report))
    if (submissions.size) forgetStops()
    submissions.clear()

    // A refusal completes nothing while other files wait for `submit()`.
    const hasEnded = hasStarted || !list.rows.value.some(({ status }) => status === 'ready')
    const report = completion
    completion = undefined
    hasStarted = false
    if (report && hasEnded && !isUnmounted()) options.onComplete?.(resultOf(report))
  }

  function resultOf({ stopped }: Report): SubmitResult {
    const succeeded = list.rows.value.filter(wasUploadedHere)
    const failed = list.rows.value.filter(({ error }) => error)
    return { succeeded, failed, stopped } as SubmitResult
  }

  function result(pickCount: number): Promise<SubmitResult> {
    return new Promise((resolve) => submissions.set(openReport([...unreported], pickCount), resolve))
  }

  function onPick(order: number): void {
    forgetStops()
    for (const report of dueReports()) report.hasLaterPick ||= order > report.pickCount
  }

  function onStart(): void {
    hasStarted = true
    completion ??= openReport([])
  }

  function onError(task: Task): void {
    // A restored row may be refused as the page loads.
    if (!isRestored(task)) completion ??= openReport([])
  }

  function forgetStops(): void {
    unreported = []
  }

  list.subscribe({ onAdd, onRemove })
  return { result, onPick, onStart, onError, forgetStops }
}

/** Those of the leaving tasks that this report lists as stopped. */
function stoppedFor({ hasLaterPick }: Report, tasks: Task[], reason: RemoveReason): Task[] {
  if (reason === 'skipped' || reason === 'replaced') return []
  if (reason === 'superseded' && !hasLaterPick) return []
  // The user has not dismissed these, so a failed file must not drop out of the result with its row.
  if (isUnaskedStop(reason) || reason === 'unmounted')
    return tasks.filter(({ untracked }) => !untracked.result)
  return wereUnderWay(tasks)
}
