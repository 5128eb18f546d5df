import { toValue } from 'vue'
import { UploadError } from '../../core/error'
import { isRestored, type Task } from '../../engine/task'
import type { RemoveReason } from '../../engine/task-list'
import type { Notice } from '../options'
import type { Parts } from '../parts'
import { parseKey } from './same-record'

/** True for the reasons that neither the user nor the app has asked for in so many words. */
export function isUnaskedStop(reason: RemoveReason): boolean {
  return reason === 'another-record' || reason === 'emptied'
}

/** Those that might still have been uploaded. */
export function wereUnderWay(tasks: Task[]): Task[] {
  return tasks.filter(({ untracked }) => !untracked.result && !untracked.error)
}

/** Names the files in a notice. `useChunkedUpload` has no line for notices, so there each is an error. */
export function tellStop({ options, wording }: Parts, notice: Notice, tasks: Task[]): void {
  if (options.onNotice) {
    const names = tasks.map(({ row }) => row.name)
    return options.onNotice(notice, names)
  }
  for (const { row } of tasks) {
    const message = wording().t(notice, { names: row.name })
    options.onError?.(new UploadError('refused', message), row)
  }
}

/** Tells the user of each file that a change of the record stops, or that gives way to a later pick unseen. */
export function reportStops(parts: Parts): void {
  const { options, list } = parts

  function onRemove(tasks: Task[], reason: RemoveReason): void {
    const stopped = wereUnderWay(tasks)
    if (!stopped.length) return
    if (reason === 'superseded' && options.hidesRows?.()) tellStop(parts, 'superseded', stopped)
    if (!isUnaskedStop(reason)) return
    if (parseKey(toValue(options.recordKey)) === undefined) hintAtRecordKey()
    if (options.onNotice || reason === 'another-record') tellStop(parts, 'stopped', stopped)
  }

  /** With `restore-key`, a stopped file comes back when its record does. */
  function onAdd(task: Task): void {
    if (isRestored(task)) options.onNoticeOutdated?.('stopped', task.row.name)
  }

  list.subscribe({ onAdd, onRemove })
}

function hintAtRecordKey(): void {
  if (!isDevelopment()) return
  console.warn(
    '[ChunkedUpload] Uploads were stopped, because the form seems to show another record. Set record-key to say which one it shows.',
  )
}

function isDevelopment(): boolean {
  try {
    // The app's bundler replaces this. A page with no bundler has no `process`.
    return process.env.NODE_ENV !== 'production'
  } catch {
    return false
  }
}
