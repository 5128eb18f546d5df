import type { ComputedRef, MaybeRefOrGetter } from 'vue'
import type { UploadTask } from '../core/types'
import { withAppDefaults } from './app-defaults'
import type { Binding, DefaultFormat, DefaultModel, ModelFor, ValueFormat } from './model/typing'
import type { UploadModel, UseChunkedUploadOptions as AllOptions } from './options'
import { useUploader } from './useUploader'

/** The component's props as values, refs or getters, and its events as callbacks. `Model` is the type of the value. */
export interface UseChunkedUploadOptions<Model = UploadModel> extends Omit<
  AllOptions,
  'modelValue' | 'onUpdate:modelValue'
> {
  /** The finished uploads, in the order in which they were picked. */
  modelValue?: MaybeRefOrGetter<Model | null | undefined>
  /** The finished files have changed. A `modelValue` that is a writable ref is also set. */
  'onUpdate:modelValue'?(value: Model): void
}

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
export function useChunkedUpload<
  Format extends ValueFormat = DefaultFormat,
  Bound extends Binding = undefined,
>(
  options: UseChunkedUploadOptions<ModelFor<Format, Bound>> & {
    valueFormat?: MaybeRefOrGetter<Format>
    modelValue?: MaybeRefOrGetter<Bound>
  },
): UseChunkedUploadReturn
/** The same, in the default format. */
export function useChunkedUpload(
  options: UseChunkedUploadOptions<DefaultModel> & {
    valueFormat?: MaybeRefOrGetter<DefaultFormat | undefined>
  },
): UseChunkedUploadReturn
export function useChunkedUpload(options: AllOptions): UseChunkedUploadReturn {
  return useUploader(withAppDefaults(options)).exposed
}
