import { toValue } from 'vue'
import { UploadError } from '../../core/error'
import { isRestored, type Task } from '../../engine/task'
import type { RemoveReason } from '../../engine/task-list'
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

/** Tells the user of each file that a change of the record stops. */
export function reportStops({ options, wording, list }: Parts): void {
  function onRemove(tasks: Task[], reason: RemoveReason): void {
    if (!isUnaskedStop(reason)) return
    const rows = wereUnderWay(tasks).map(({ row }) => row)
    if (!rows.length) return
    if (parseKey(toValue(options.recordKey)) === undefined) hintAtRecordKey()

    if (options.onNotice) {
      const names = rows.map(({ name }) => name)
      options.onNotice('stopped', names)
    } else if (reason === 'another-record') {
      // `useChunkedUpload` has no line for notices.
      for (const row of rows) {
        const message = wording().t('stopped', { names: row.name })
        options.onError?.(new UploadError('refused', message), row)
      }
    }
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
