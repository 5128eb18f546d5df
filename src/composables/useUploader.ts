import { computed, getCurrentScope, onScopeDispose, shallowRef, toValue } from 'vue'
import { asFile, isBlob } from '../core/blobs'
import type { UploadTask } from '../core/types'
import { createEngine } from '../engine/engine'
import { canRetry, isMoving, isRunning, isUnderWay } from '../engine/life-cycle'
import { TaskList, type RemoveReason } from '../engine/task-list'
import { useDestinations } from './destination/useDestinations'
import type { SubmitResult, UseChunkedUploadReturn } from './exposed'
import { useIntake } from './intake/useIntake'
import { useModelSync } from './model/useModelSync'
import { useStoredFiles } from './model/useStoredFiles'
import type { UploaderOptions } from './options'
import { createPickGuard, type GuardPick } from './picking/pick-guard'
import { reportStops } from './record/stop-notice'
import { useRecord } from './record/useRecord'
import { useRestore } from './restore/useRestore'
import { isLocked, useSettings, type Settings } from './settings'
import { useTotalSize } from './steps/total-size'
import { useFileValidation } from './steps/useFileValidation'
import { useUpload } from './steps/useUpload'
import { useLeaveWarning } from './useLeaveWarning'
import { useOptionalCode } from './useOptionalCode'
import { useOutcome } from './useOutcome'
import { useWakeLock } from './useWakeLock'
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

/** Joins the parts of one uploader, for the component and for `useChunkedUpload`. */
export function useUploader(options: UploaderOptions): Uploader {
  const settings = useSettings(options)
  const wording = useWording(options.locale)
  const list = new TaskList()
  const parts = { options, settings, wording, list }

  const destinations = useDestinations(parts)
  const totalSize = useTotalSize(parts)
  const validation = useFileValidation(parts, destinations, totalSize)
  const engine = createEngine(list, {
    settings,
    wording,
    destination: destinations.current,
    validationError: validation.validationError,
    onAdmit: validation.onAdmit,
    onStart: () => outcome.onStart(),
    upload: useUpload(parts, validation.validate),
    onStored: (task, file, signal) => storedFiles.add(task, file, signal),
    onError(task, error) {
      totalSize.count(task, 0)
      outcome.onError(task)
      options.onError?.(error, task.row)
    },
    onRemoveRequest: (task) => void storedFiles.remove(task),
  })

  const model = useModelSync(parts, engine)
  const record = useRecord(options, model, stopUnfinished)
  const storedFiles = useStoredFiles(parts, { engine, model, record })
  const guardPick = createPickGuard(parts, { engine, record, takesFiles })
  const restore = useRestore(parts, {
    engine,
    destinations,
    storedFiles,
    record,
    expectPick: () => guardPick(take),
  })
  const outcome = useOutcome(parts, {
    isFinal: () => !busy.value && !model.isAwaitingEcho(),
    isUnmounted: () => isUnmounted.value,
  })
  const intake = useIntake(parts, {
    engine,
    destinations,
    record,
    claim: restore.claim,
    onPick,
  })
  reportStops(parts)

  const busy = computed(() => intake.isBehind() || someOf(list.rows.value, isUnderWay))
  const isUnmounted = shallowRef(false)
  useOptionalCode(settings)
  useLeaveWarning(() => someOf(list.rows.value, isRunning))
  useWakeLock(() => Boolean(toValue(options.keepAwake)) && isSending())
  if (getCurrentScope()) onScopeDispose(unmount)

  function add(given: File | Iterable<File> | null | undefined): void {
    const blobs = isBlob(given) ? [given] : [...(given ?? [])]
    if (!blobs.every(isBlob)) throw new TypeError('add() takes a File, or a list of them')
    if (blobs.length) take(blobs.map(asFile))
  }

  function takesFiles(): boolean {
    return !isUnmounted.value && !isLocked(options)
  }

  function take(files: File[] | Promise<File[]>): void {
    if (!takesFiles()) return
    record.stopIfChanged()
    // A user who picks files sees the record, so it has loaded.
    record.loading.end()
    intake.take(files)
  }

  function onPick(order: number): void {
    outcome.onPick(order)
    totalSize.recountStored()
  }

  function isSending(): boolean {
    return !engine.isWaitingForServer() && someOf(list.rows.value, isMoving)
  }

  async function submit(): Promise<SubmitResult> {
    record.stopIfChanged()
    const destination = destinations.forPick()

    function startReadyFiles(): void {
      for (const task of list.all()) {
        const isReady = task.row.status === 'ready'
        // A restored row that lacks its file starts as soon as it has that.
        if (isReady || task.askForFile) task.destination ??= destination()
        if (isReady) engine.start(task)
      }
    }

    const result = outcome.result(intake.pickCount())
    intake.submit(destination, startReadyFiles)
    return result
  }

  function stopUnfinished(reason: RemoveReason): void {
    intake.stop(reason)
    list.remove(list.unfinished(), reason)
    restore.onStop()
  }

  function reset(): void {
    record.stopIfChanged()
    const hasPickedOrRestoredRows = list.all().some(({ batch }) => batch.record)
    // A form that is reset before any row is back may still be loading.
    if (hasPickedOrRestoredRows) record.loading.end()
    stopUnfinished('cancelled')
  }

  function clear(): void {
    reset()
    outcome.forgetStops()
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

  function pauseAll(): void {
    intake.afterwards(() => list.all().forEach(engine.pause))
  }

  function resumeAll(): void {
    intake.afterwards(() => {
      // A row without its file needs a click of its own.
      const paused = list.all().filter(({ row }) => row.status === 'paused' && row.file)
      paused.forEach(engine.resume)
    })
  }

  function retryAll(): void {
    const failed = list.all().filter(({ row }) => canRetry(row))
    failed.forEach(engine.retry)
  }

  function unmount(): void {
    isUnmounted.value = true
    intake.stop('unmounted')
    list.remove(list.all(), 'unmounted')
    restore.close()
    record.loading.end()
  }

  return {
    exposed: { tasks: list.rows, busy, add, submit, clear, pauseAll, resumeAll, retryAll },
    settings,
    take,
    guardPick,
    move,
    reset,
    isWaitingForServer: engine.isWaitingForServer,
  }
}

/** Searches from the end, where a queue changes least, so that few rows are watched. */
function someOf(rows: UploadTask[], test: (row: UploadTask) => boolean): boolean {
  for (let index = rows.length - 1; index >= 0; index--) {
    if (test(rows[index]!)) return true
  }
  return false
}
