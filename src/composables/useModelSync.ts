import { isReactive, isReadonly, isRef, toValue, watch } from 'vue'
import type { UploadedFile } from '../core/types'
import type { UploadModel, UseChunkedUploadOptions } from './options'
import { sameFiles, type TaskList } from './useTaskList'

// A parent may pass an update through a store before it comes back as a prop.
const ECHO_MS = 1000

/** Keeps the finished rows and `v-model` the same. Gives the function that publishes the rows. */
export function useModelSync(
  options: UseChunkedUploadOptions,
  list: TaskList,
  isMultiple: () => boolean,
  onReset: () => void,
): () => void {
  const model = (): UploadModel | undefined => toValue(options.modelValue)
  let received = filesOf(model())
  let unechoed: UploadedFile[][] = []
  let echoTimer: ReturnType<typeof setTimeout> | undefined

  function receive(files: UploadedFile[]): void {
    const echo = unechoed.map((sent) => sameFiles(sent, files)).lastIndexOf(true)
    // A template's `value ?? []` or `.map()` makes a new plain array on each render, which is no news.
    const isDeliberate = isReactive(model()) || !sameFiles(received, files)
    received = files
    if (echo < 0 && unechoed.length && !isDeliberate) return
    unechoed = echo < 0 ? [] : unechoed.slice(echo + 1)
    // The echo of an older update: a newer one is on its way.
    if (unechoed.length) return
    clearTimeout(echoTimer)
    const emptied = echo < 0 && !files.length && (list.results().length > 0 || isDeliberate)
    list.show(files)
    if (emptied) onReset()
  }

  list.show(received)
  watch(() => filesOf(model()), receive, { flush: 'sync' })

  return () => {
    const files = list.results()
    const value = isMultiple() ? [...files] : (files.at(-1) ?? null)
    const { modelValue } = options
    if (model() !== undefined) {
      unechoed.push(files)
      clearTimeout(echoTimer)
      // The parent has turned the update down, or undone it at once.
      echoTimer = setTimeout(() => {
        unechoed = []
        list.show(filesOf(model()))
      }, ECHO_MS)
    }
    if (isRef(modelValue) && !isReadonly(modelValue)) (modelValue as { value: UploadModel }).value = value
    options['onUpdate:modelValue']?.(value)
  }
}

function filesOf(value: UploadModel | undefined): UploadedFile[] {
  return (Array.isArray(value) ? value : [value]).filter(
    (file): file is UploadedFile => typeof file === 'object' && !!file,
  )
}
