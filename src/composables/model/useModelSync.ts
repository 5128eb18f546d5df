import { computed, isReactive, isReadonly, isRef, shallowRef, toValue, watch, type Ref } from 'vue'
import type { UploadedFile } from '../../core/types'
import type { Engine } from '../../engine/engine'
import type { AnyModel } from '../options'
import type { Parts } from '../parts'
import { isSameList } from './same-file'
import { showStoredFiles } from './stored-rows'
import { findSharedUpdate, PendingUpdates, type ModelValue } from './updates'
import { filesOf, valueOf, type Format } from './value'

// A parent may pass an update through a store before it comes back as a prop.
const ECHO_TIMEOUT_MS = 1000

export interface ModelSync {
  /** The value that the app gave last. */
  value(): ModelValue
  format(): Format
  /** Hands the finished rows to the app. */
  publish(): void
  /** The files of the last update. */
  published(): UploadedFile[]
  /** True until the app has handed the last update back, or has had its time. */
  isAwaitingEcho(): boolean
  /** For another record: shows the app's value, and forgets the updates that were made for the last one. */
  startOver(): void
}

/** Keeps the finished rows and `v-model` the same. `v-model` is the truth: an update counts once the app echoes it. */
export function useModelSync({ options, settings, list }: Parts, engine: Engine): ModelSync {
  const separator = computed(() => (settings().multiple && toValue(options.separator)) || undefined)
  const value = shallowRef(readValue())
  /** Counts the changes that are read only before the next render. */
  const postponed = shallowRef(0)
  const pending = new PendingUpdates()
  let published: UploadedFile[] = []
  let echoTimer: ReturnType<typeof setTimeout> | undefined

  function readValue(): ModelValue {
    const given = toValue(options.modelValue)
    return { given, files: filesOf(given, separator.value) }
  }

  function format(): Format {
    const { valueFormat, multiple } = settings()
    return { asUrls: valueFormat === 'url', multiple, separator: separator.value }
  }

  function receive({ given, files }: ModelValue): void {
    const before = value.value
    const isUnchanged = isSameList(before.files, files)
    const echoed = pending.findEcho(files, isUnchanged)
    if (echoed) {
      value.value = { given, files, update: echoed }
      pending.endUpTo(echoed)
      // After the echo of an older update, a newer one is on its way.
      if (!pending.list.length) show(files, true)
      return
    }

    value.value = { given, files, update: isUnchanged ? before.update : findSharedUpdate(before, files) }
    // A template's `value ?? []` or `.map()` makes a new plain array on each render, which turns no update down.
    const isSetByApp = given !== before.given && isReactive(given)
    if (isUnchanged && !isSetByApp && pending.list.length) return
    show(files)
  }

  function show(files: UploadedFile[], isEcho = false): void {
    clearTimeout(echoTimer)
    showStoredFiles(list, engine, files, isEcho)
    pending.endAll()
  }

  function publish(): void {
    published = list.results()
    const next = valueOf(published, format())
    const { given, files } = value.value
    pending.add({ before: given, filesBefore: files, files: filesOf(next, separator.value) })
    clearTimeout(echoTimer)
    echoTimer = setTimeout(giveUpOnEcho, ECHO_TIMEOUT_MS)

    const { modelValue } = options
    if (isRef(modelValue) && !isReadonly(modelValue)) (modelValue as Ref<AnyModel>).value = next
    options['onUpdate:modelValue']?.(next)
  }

  /** The app has turned the update down, or undone it at once. With no `v-model` at all, the rows stay. */
  function giveUpOnEcho(): void {
    if (isBound()) show(value.value.files)
    else pending.endAll()
  }

  function isBound(): boolean {
    return value.value.given !== undefined
  }

  function startOver(): void {
    published = []
    show(value.value.files)
  }

  function onChange(next: ModelValue): void {
    const isChangedInPlace = next.given === value.value.given
    if (isChangedInPlace && hasRepeats(next.given)) postponed.value++
    else receive(next)
  }

  show(value.value.files)
  watch(readValue, onChange, { flush: 'sync' })
  watch(postponed, () => receive(readValue()))

  return {
    value: () => value.value,
    format,
    publish,
    published: () => published,
    isAwaitingEcho: () => isBound() && pending.list.length > 0,
    startOver,
  }
}

/** Halfway through `sort()` or `reverse()`, an array holds one entry twice and lacks another. */
function hasRepeats(given: unknown): boolean {
  return Array.isArray(given) && new Set(given).size < given.length
}
