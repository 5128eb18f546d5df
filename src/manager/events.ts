import type { SubmitResult } from '../composables/exposed'
import type { UploadError } from '../core/error'
import type { KnownFile, UploadedFile, UploadTask } from '../core/types'
import { Listeners } from './listeners'
import type { UploadManagerOptions } from './types'

/** The manager's listeners. They outlast a change of the user. */
export interface Events {
  add: Listeners<[tasks: UploadTask[]]>
  progress: Listeners<[task: UploadTask]>
  duplicate: Listeners<[task: UploadTask, original: KnownFile]>
  success: Listeners<[file: UploadedFile, task: UploadTask]>
  error: Listeners<[error: UploadError, task: UploadTask]>
  complete: Listeners<[result: SubmitResult]>
}

export function createEvents(options: UploadManagerOptions): Events {
  return {
    add: new Listeners(options.onAdd),
    progress: new Listeners(options.onProgress),
    duplicate: new Listeners(options.onDuplicate),
    success: new Listeners(options.onSuccess),
    error: new Listeners(options.onError),
    complete: new Listeners(options.onComplete),
  }
}
