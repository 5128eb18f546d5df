import { computed, isReactive, isReadonly, isRef, nextTick, shallowRef, toValue, watch } from 'vue'
import type { UploadedFile } from '../../core/types'
import type { AnyModel } from '../options'
import type { Engine } from '../../engine/engine'
import type { Parts } from '../parts'
import { showStoredFiles } from './stored-rows'
import { createMatcher, isEchoOf, isSameList } from './same-file'
import { filesOf, valueOf, type Format } from './value'

// A parent may pass an update through a store before it comes back as a prop.
const ECHO_MS = 1000

export interface ModelSync {
  format(): Format
  /** Hands the finished rows to the app. */
  publish(): void
  /** True until the app has handed the last update back, or has had its time. */
  isAwaitingEcho(): boolean
  /** True in the tick in which an update came back. */
  isEchoing(): boolean
}

/**
 * Keeps the finished rows and `v-model` the same. `onLeave` is called for the value of another record, and with `true`
 * for a new empty list in place of an empty one, which can only be a reset.
 */
export function useModelSync(
  { options, settings, list }: Parts,
  engine: Engine,
  onLeave: (isReset: boolean) => void,
): ModelSync {
  const model = (): AnyModel | undefined => toValue(options.modelValue)
  const separator = computed(() => (settings().multiple && toValue(options.separator)) || undefined)
  const current = (): UploadedFile[] => filesOf(model(), separator.value)
  const format = (): Format => ({
    asUrls: settings().valueFormat === 'url',
    multiple: settings().multiple,
    separator: separator.value,
  })
  const unechoed = shallowRef<UploadedFile[][]>([])
  let received = current()
  let lastValue = model()
  let published: UploadedFile[] = []
  let echoTimer: ReturnType<typeof setTimeout> | undefined
  let isEchoing = false

  function receive(files: UploadedFile[]): void {
    const before = received
    const echo = unechoed.value.map((sent) => isEchoOf(sent, files)).lastIndexOf(true)
    // Before Vue 3.4 this runs after any change of the settings too, such as by an inline `transport`.
    const isNewValue = model() !== lastValue
    lastValue = model()
    received = files
    if (echo >= 0) return takeEcho(files, echo)

    const isCopy = isSameList(before, files)
    // A template's `value ?? []` or `.map()` makes a new plain array on each render, which is no news.
    const isDeliberate = !isCopy || (isNewValue && isReactive(model()))
    if (unechoed.value.length && !isDeliberate) return
    const find = isCopy ? undefined : createMatcher([...before, ...published])
    if (find ? files.every((file) => find(file) === undefined) : isDeliberate && !files.length) {
      published = []
      onLeave(isCopy)
    }
    settle(files)
  }

  function takeEcho(files: UploadedFile[], echo: number): void {
    isEchoing = true
    void nextTick(() => (isEchoing = false))
    // After the echo of an older update, a newer one is on its way.
    if (echo < unechoed.value.length - 1) unechoed.value = unechoed.value.slice(echo + 1)
    else settle(files, true)
  }

  function settle(files: UploadedFile[], isEcho = false): void {
    clearTimeout(echoTimer)
    showStoredFiles(list, engine, files, isEcho)
    unechoed.value = []
  }

  function publish(): void {
    published = list.results()
    const value = valueOf(published, format())
    const { modelValue } = options
    if (model() !== undefined) {
      unechoed.value = [...unechoed.value, filesOf(value, separator.value)]
      clearTimeout(echoTimer)
      // The parent has turned the update down, or undone it at once.
      echoTimer = setTimeout(() => settle(current()), ECHO_MS)
    }
    if (isRef(modelValue) && !isReadonly(modelValue)) (modelValue as { value: AnyModel }).value = value
    options['onUpdate:modelValue']?.(value)
  }

  showStoredFiles(list, engine, received)
  watch(current, receive, { flush: 'sync' })

  return { format, publish, isAwaitingEcho: () => unechoed.value.length > 0, isEchoing: () => isEchoing }
}
