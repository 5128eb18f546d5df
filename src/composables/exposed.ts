import type { ComputedRef } from 'vue'
import type { UploadTask } from '../core/types'

/** How the files have ended. */
// With `void`, because code for earlier releases takes `submit()` for a `Promise<void>`.
export type SubmitResult = SubmitLists & void

interface SubmitLists {
  /** The files in the list that were uploaded here. */
  succeeded: UploadTask[]
  /** The files in the list that were refused, or have failed. */
  failed: UploadTask[]
  /** The files that left the list unfinished: stopped by another record, or cancelled while `submit()` waited. */
  stopped: UploadTask[]
}

/** What `useChunkedUpload` returns, and the component exposes. */
export interface UseChunkedUploadReturn {
  /** Every row: refused, under way and finished. */
  tasks: ComputedRef<UploadTask[]>
  /** True while a file is under way or paused, so that `v-model` is not final. */
  busy: ComputedRef<boolean>
  /** Takes files, as if they had been picked. */
  add(files: File | Iterable<File> | null | undefined): void
  /** Opens the file picker, or with `directory` the folder picker. Browsers allow that only after a click or a key. */
  open(options?: { directory?: boolean } | Event): void
  /** Starts the files that wait because `autoUpload` is off. Resolves when `v-model` is final, and never rejects. */
  submit(): Promise<SubmitResult>
  /** Cancels every upload, and empties the list and `v-model`. */
  clear(): void
  /** Pauses every file that is under way. */
  pauseAll(): void
  /** Resumes every paused file. */
  resumeAll(): void
  /** Retries every failed file for which another try could end otherwise. */
  retryAll(): void
}
