import { toValue } from 'vue'
import { asFiles, type GivenFiles } from '../core/blobs'
import { TaskList } from '../engine/task-list'
import type { UseChunkedUploadReturn } from './exposed'
import { useModelSync } from './model/useModelSync'
import { useStoredFiles } from './model/useStoredFiles'
import type { UploaderOptions } from './options'
import type { GuardPick } from './picking/pick-guard'
import { reportStops } from './record/stop-notice'
import { useRecord } from './record/useRecord'
import { useSettings, type Settings } from './settings'
import { useUploadList } from './useUploadList'
import { useWording } from './useWording'

/** The public face of an uploader, and what only the component needs. */
export interface Uploader {
  exposed: Omit<UseChunkedUploadReturn, 'open'>
  settings(): Settings
  /** Takes files that are still being found, for the record and destination of this moment. */
  take(files: Promise<File[]>): void
  guardPick: GuardPick
  /** Moves a row, and its file in `v-model`. */
  move(from: number, to: number): void
  /** Cancels what is unfinished. */
  reset(): void
  isWaitingForServer(): boolean
}

/** A list of uploads that belongs to a record and its `v-model`, for the component and for `useChunkedUpload`. */
export function useUploader(options: UploaderOptions): Uploader {
  const settings = useSettings(options)
  const list = new TaskList()
  const parts = { options, settings, wording: useWording(options.locale), list }

  const uploads = useUploadList(parts, (engine, stopUnfinished) => {
    const model = useModelSync(parts, engine)
    const record = useRecord(options, model, stopUnfinished)
    const storedFiles = useStoredFiles(parts, { engine, model, record })
    return { model, record, storedFiles, isAwaitingApp: model.isAwaitingEcho }
  })
  const { model, record } = uploads.owner
  reportStops(parts)

  function add(given: GivenFiles): void {
    const files = asFiles(given)
    if (files.length) uploads.take(files)
  }

  function reset(): void {
    record.stopIfChanged()
    const hasPickedOrRestoredRows = list.all().some(({ batch }) => batch.record)
    // A form that is reset before any row is back may still be loading.
    if (hasPickedOrRestoredRows) record.loading.end()
    uploads.stopUnfinished('cancelled')
  }

  function clear(): void {
    reset()
    uploads.forgetStops()
    const finished = list.finished()
    list.remove(finished, 'cancelled')
    if (finished.length) model.publish()
  }

  function move(from: number, to: number): void {
    if (toValue(options.readonly)) return
    const before = list.results()
    list.move(from, to)
    const hasNewOrder = list.results().some((file, index) => file !== before[index])
    if (hasNewOrder) model.publish()
  }

  return {
    exposed: {
      tasks: list.rows,
      busy: uploads.busy,
      add,
      submit: uploads.submit,
      clear,
      // These may be listeners, and get an event.
      pauseAll: () => uploads.pauseAll(),
      resumeAll: () => uploads.resumeAll(),
      retryAll: () => uploads.retryAll(),
    },
    settings,
    take: uploads.take,
    guardPick: uploads.guardPick,
    move,
    reset,
    isWaitingForServer: uploads.isWaitingForServer,
  }
}
