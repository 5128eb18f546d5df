import type { MaybeRefOrGetter } from 'vue'
import { withAppDefaults } from './app-defaults'
import type { UseChunkedUploadReturn } from './exposed'
import type { Binding, DefaultFormat, DefaultModel, ModelFor, ValueFormat } from './model/typing'
import type { UploadModel, UseChunkedUploadOptions as AllOptions } from './options'
import { usePicking } from './picking/usePicking'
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
export function useChunkedUpload(given: AllOptions): UseChunkedUploadReturn {
  const options = withAppDefaults(given)
  const { exposed, settings, take, guardPick } = useUploader(options)
  const { open } = usePicking(options, { limits: settings, add: exposed.add, take, guardPick })
  return { ...exposed, open }
}
