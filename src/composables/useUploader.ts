import { computed, getCurrentScope, nextTick, onScopeDispose, shallowRef, toValue } from 'vue'
import { UploadError } from '../core/error'
import type { UploadTask } from '../core/types'
import { useDestinations } from './destination/useDestinations'
import { canRetry, isRunning, isUnderWay } from '../engine/life-cycle'
import type { Task } from '../engine/task'
import { useModelSync } from './model/useModelSync'
import type { UploaderOptions } from './options'
import { useRestore } from './restore/useRestore'
import { useSettings, type Settings } from './settings'
import { useFileValidation } from './steps/useFileValidation'
import { until } from './until'
import type { UseChunkedUploadReturn } from './useChunkedUpload'
import { useIntake } from './intake/useIntake'
import { useLeaveWarning } from './useLeaveWarning'
import { useOptionalCode } from './useOptionalCode'
import { useStoredFiles } from './model/useStoredFiles'
import { useUpload } from './steps/useUpload'
import { createEngine } from '../engine/engine'
import { TaskList } from '../engine/task-list'
import { useWording } from './useWording'

/** The public face of an uploader, and what only the component needs. */
export interface Uploader {
  exposed: UseChunkedUploadReturn
  settings(): Settings
  /** Takes files that are still being found, for the record and destination of this moment. */
  take(files: Promise<File[]>): void
  /** Moves a row, and its file in `v-model`. */
  move(from: number, to: number): void
  /** Cancels what is unfinished. */
  reset(): void
  /** Stops what is unfinished because the form has a new model, unless our own update made that. */
  followModel(): void
  isWaitingForServer(): boolean
}

/** Joins the parts of one uploader. */
export function useUploader(options: UploaderOptions): Uploader {
  const settings = useSettings(options)
  const wording = useWording(options.locale)
  const list = new TaskList()
  const parts = { options, settings, wording, list }
  const destinations = useDestinations(parts)
  const validation = useFileValidation(parts, destinations)
  const engine = createEngine(list, {
    settings,
    wording,
    destination: () => destinations.forPick()(),
    validationError: validation.validationError,
    onAdmit: validation.onAdmit,
    upload: useUpload(parts, validation.validate),
    onStored: (task, file, signal) => storedFiles.add(task, file, signal),
    onError: (task, error) => options.onError?.(error, task.row),
    onRemoveRequest: (task) => void storedFiles.remove(task),
  })
  const model = useModelSync(parts, engine, followRecord)
  const storedFiles = useStoredFiles(parts, engine, model)
  const restore = useRestore(parts, { engine, destinations, storedFiles, take }, leaveRecord)
  const intake = useIntake(parts, { engine, destinations, claim: restore.claim })
  const busy = computed(() => intake.isBehind() || someOf(list.rows.value, isUnderWay))
  let toDiscard: Task[] = []
  const disposed = shallowRef(false)

  function take(files: File[] | Promise<File[]>): void {
    if (!disposed.value && !toValue(options.disabled)) intake.take(files)
  }

  function reset(): void {
    intake.stop()
    list.remove(list.unfinished(), 'cancelled')
  }

  function followRecord(isReset?: boolean): void {
    if (restore.carriesOver()) list.remove(list.unfinished(), 'another-record')
    else leaveRecord(isReset)
  }

  /** Unless the record was reset, the partial uploads stay on the server, for a resume. */
  function leaveRecord(isReset = false): void {
    const stopped = list.unfinished().flatMap(({ row }) => (row.error ? [] : row))
    intake.stop()
    // The same render may yet show that this is no reset, but another record that is empty too.
    toDiscard = isReset ? list.unfinished() : []
    void nextTick(() => toDiscard.splice(0).forEach((task) => task.remote?.deleteOnServer()))
    list.remove(list.unfinished(), 'another-record')
    if (!stopped.length) return
    if (options.onNotice)
      return options.onNotice(
        'stopped',
        stopped.map(({ name }) => name),
      )
    for (const row of isReset ? [] : stopped)
      options.onError?.(new UploadError('refused', wording().t('stopped', { names: row.name })), row)
  }

  function clear(): void {
    const hadFiles = list.results().length > 0
    reset()
    list.remove(list.all(), 'cancelled')
    if (hadFiles) model.publish()
  }

  async function submit(): Promise<void> {
    const destination = destinations.forPick()
    intake.afterwards(() => {
      for (const task of list.all()) {
        if (task.row.status !== 'ready') continue
        task.destination ??= destination()
        engine.start(task)
      }
    })
    await until(() => disposed.value || (!busy.value && !model.isAwaitingEcho()))
    await nextTick()
  }

  useOptionalCode(settings)
  useLeaveWarning(() => someOf(list.rows.value, isRunning))
  if (getCurrentScope()) {
    onScopeDispose(() => {
      disposed.value = true
      restore.close()
      intake.stop()
      // Not abandoned: the partial uploads stay on the server, for a resume.
      list.remove(list.all(), 'unmounted')
    })
  }

  return {
    exposed: {
      ...{ tasks: list.rows, busy, submit, clear },
      add(given) {
        const files = (given instanceof Blob ? [given] : [...(given ?? [])]).map(asFile)
        if (files.length) take(files)
      },
      pauseAll: () => intake.afterwards(() => list.all().forEach(engine.pause)),
      resumeAll: () =>
        intake.afterwards(() =>
          list.all().forEach((task) => task.row.status === 'paused' && task.picked && engine.resume(task)),
        ),
      retryAll: () =>
        list
          .all()
          .filter(({ row }) => canRetry(row))
          .forEach(engine.retry),
    },
    ...{ settings, take, reset },
    move(from, to) {
      const before = list.results()
      list.move(from, to)
      if (list.results().some((file, index) => file !== before[index])) model.publish()
    },
    followModel: () => void (model.isEchoing() || followRecord()),
    isWaitingForServer: engine.isWaitingForServer,
  }
}

/** From the end, where a queue changes least. */
function someOf(rows: UploadTask[], test: (row: UploadTask) => boolean): boolean {
  for (let index = rows.length; index--;) if (test(rows[index]!)) return true
  return false
}

function asFile(blob: Blob): File {
  if (!(blob instanceof Blob)) throw new TypeError('add() takes a File, or a list of them')
  return blob instanceof File ? blob : new File([blob], 'blob', { type: blob.type })
}
