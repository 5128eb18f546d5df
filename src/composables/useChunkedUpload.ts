import type { ComputedRef } from 'vue'
import type { UploadTask } from '../core/types'
import { withAppDefaults } from './app-defaults'
import type { UseChunkedUploadOptions } from './options'
import { useUploader } from './useUploader'

/** What `useChunkedUpload` returns, and the component exposes. */
export interface UseChunkedUploadReturn {
  /** Every row: refused, under way and finished. */
  tasks: ComputedRef<UploadTask[]>
  /** True while a file is under way or paused, so that `v-model` is not final. */
  busy: ComputedRef<boolean>
  /** Takes files, as if they had been picked. */
  add(files: File | Iterable<File> | null | undefined): void
  /** Starts the files that wait because `autoUpload` is off. Resolves when `v-model` is final, and never rejects. */
  submit(): Promise<void>
  /** Cancels every upload, and empties the list and `v-model`. */
  clear(): void
  /** Pauses every file that is under way. */
  pauseAll(): void
  /** Resumes every paused file. */
  resumeAll(): void
  /** Retries every failed file for which another try could end otherwise. */
  retryAll(): void
}

/** The whole uploader without a UI. A wrong option throws an error that names it. */
export function useChunkedUpload(options: UseChunkedUploadOptions): UseChunkedUploadReturn {
  return useUploader(withAppDefaults(options)).exposed
}
