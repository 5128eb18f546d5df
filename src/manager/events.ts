import type { SubmitResult } from '../composables/exposed'
import type { Notice } from '../composables/options'
import type { UploadError } from '../core/error'
import type { UploadedFile, UploadTask } from '../core/types'
import { Listeners } from './listeners'
import type { UploadManagerOptions } from './types'

/** The manager's listeners. They outlast a change of the user. */
export interface Events {
  success: Listeners<[file: UploadedFile, task: UploadTask]>
  error: Listeners<[error: UploadError, task: UploadTask]>
  complete: Listeners<[result: SubmitResult]>
  /** For the panel: files have come to nothing without an error. */
  notice: Listeners<[notice: Notice, names: string[]]>
  /** For the panel: files were picked, or the list was cleared, so the notices are old. */
  noticesOutdated: Listeners<[]>
}

export function createEvents({ onSuccess, onError, onComplete }: UploadManagerOptions): Events {
  const events: Events = {
    success: new Listeners(),
    error: new Listeners(),
    complete: new Listeners(),
    notice: new Listeners(),
    noticesOutdated: new Listeners(),
  }
  if (onSuccess) events.success.add(onSuccess)
  if (onError) events.error.add(onError)
  if (onComplete) events.complete.add(onComplete)
  return events
}
