import { shallowRef, toValue, watch } from 'vue'
import { isSameList } from '../model/same-file'
import type { ModelSync } from '../model/useModelSync'
import type { UploaderOptions } from '../options'
import { Loading } from './loading'
import {
  changeBetween,
  changeOfData,
  idIn,
  namesAnotherRecord,
  parseKey,
  type RecordChange,
  type Snapshot,
} from './same-record'

export interface ShownRecord {
  /** Stands for the record that is shown. Each task carries that of its pick. */
  current(): symbol
  /** How often the app has named another record, by a key or an id. A guess does not count. */
  namedChanges(): number
  /** Its `restore-key`. */
  restoreKey(): string | undefined
  loading: Loading
  /** Stops the unfinished files if the record has changed. It runs after each render, and before we act for the record. */
  stopIfChanged(): void
}

/** The one place that decides which record is shown. `onChange` is told why unfinished files have to stop. */
export function useRecord(
  options: UploaderOptions,
  model: ModelSync,
  onChange: (change: Exclude<RecordChange, 'none'>) => void,
): ShownRecord {
  const loading = new Loading()
  let shown = takeSnapshot()
  let current = Symbol('record')
  let namedChanges = 0
  const restoreKey = shallowRef(shown.restoreKey)
  if (shown.restoreKey) loading.begin(false)

  function takeSnapshot(): Snapshot {
    const formModel = options.formModel?.()
    return {
      recordKey: parseKey(toValue(options.recordKey)),
      // A server has no storage to restore from.
      restoreKey: globalThis.document ? parseKey(toValue(options.restoreKey) || undefined) : undefined,
      formModel,
      formId: idIn(formModel),
      value: model.value(),
    }
  }

  function stopIfChanged(): void {
    const before = shown
    shown = takeSnapshot()
    const change = decide(before, shown)
    restoreKey.value = shown.restoreKey
    if (change === 'none') return
    if (namesAnotherRecord(before, shown)) namedChanges++
    if (change === 'another-record') {
      current = Symbol('record')
      model.startOver()
    }
    onChange(change)
  }

  function decide(before: Snapshot, now: Snapshot): RecordChange {
    const change = changeBetween(before, now, model.published())

    if (now.restoreKey !== before.restoreKey) {
      const hadKey = before.restoreKey !== undefined
      if (now.restoreKey) loading.begin(hadKey && !hasNewData(before, now) && showsSameData(before, now))
      else loading.end()
      // Even beside `record-key`, or one user's rows would be saved under the next one's key.
      return hadKey ? 'another-record' : change
    }

    if (!loading.isOn) return change
    const id = idOf(before)
    if (id !== undefined && id !== idOf(now) && !loading.showsLastRecord.value) return change
    // What arrives is the data of the record that the key names, so its restored rows stay.
    const hasNewFiles = !isSameList(before.value.files, now.value.files)
    if (change !== 'none' || hasNewFiles || hasNewData(before, now)) loading.onNewData()
    return 'none'
  }

  /** A new `record-key` is no sign of data, as both keys may come from the route. */
  function hasNewData(before: Snapshot, now: Snapshot): boolean {
    return now.formId !== before.formId || changeOfData(before, now, model.published()) !== 'none'
  }

  // After the render, when the form's model and all our props have arrived.
  watch(takeSnapshot, stopIfChanged, { flush: 'post' })

  return {
    current: () => current,
    namedChanges: () => namedChanges,
    restoreKey: () => restoreKey.value,
    loading,
    stopIfChanged,
  }
}

function idOf({ recordKey, formId }: Snapshot): string | undefined {
  return recordKey ?? formId
}

/** Empty forms with no id all look the same, which proves nothing. */
function showsSameData(before: Snapshot, now: Snapshot): boolean {
  const hasFiles = now.value.files.length > 0
  const hasSameKey = now.recordKey !== undefined && now.recordKey === before.recordKey
  const namesRecord = hasFiles || hasSameKey || now.formId !== undefined
  return namesRecord && isSameList(before.value.files, now.value.files)
}
