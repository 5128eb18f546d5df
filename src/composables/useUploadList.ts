import { computed, getCurrentScope, onScopeDispose, shallowRef, toValue, type ComputedRef } from 'vue'
import type { UploadTask } from '../core/types'
import { createEngine, type Engine } from '../engine/engine'
import { canRetry, isMoving, isRunning, isUnderWay } from '../engine/life-cycle'
import type { PickDetails, Task } from '../engine/task'
import type { RemoveReason } from '../engine/task-list'
import { useDestinations } from './destination/useDestinations'
import type { SubmitResult } from './exposed'
import { FailedRows } from './intake/failed-rows'
import { useIntake } from './intake/useIntake'
import type { StoredFiles } from './model/useStoredFiles'
import type { Parts } from './parts'
import type { OnPick } from './picking/open-picker'
import { createPickGuard, type GuardPick } from './picking/pick-guard'
import type { ShownRecord } from './record/useRecord'
import { useRestore, type Restore } from './restore/useRestore'
import { isLocked } from './settings'
import { useTotalSize } from './steps/total-size'
import { useFileValidation } from './steps/useFileValidation'
import { useUpload } from './steps/useUpload'
import { useLeaveWarning } from './useLeaveWarning'
import { useOptionalCode } from './useOptionalCode'
import { useOutcome } from './useOutcome'
import { useWakeLock } from './useWakeLock'

/** What the files are for: a field's record and `v-model`, or the manager's user. */
export interface Owner {
  record: ShownRecord
  storedFiles: StoredFiles
  /** True until the app has all finished files. */
  isAwaitingApp(): boolean
}

export type StopUnfinished = (reason: RemoveReason) => void

export interface UploadList<Of extends Owner> {
  owner: Of
  restore: Restore
  busy: ComputedRef<boolean>
  /** Takes files, which may still be being found, for the record and destination of this moment. */
  take(files: File[] | Promise<File[]>, details?: PickDetails): void
  guardPick: GuardPick
  submit(): Promise<SubmitResult>
  stopUnfinished: StopUnfinished
  forgetStops(): void
  /** Each of these acts on all tasks, or on those that `isMeant` chooses. */
  pauseAll(isMeant?: TaskFilter): void
  resumeAll(isMeant?: TaskFilter): void
  retryAll(isMeant?: TaskFilter): void
  /** Starts the files that wait because `autoUpload` is off. */
  startReady(isMeant?: TaskFilter): void
  isSending(): boolean
  isWaitingForServer(): boolean
}

export type TaskFilter = (task: Task) => boolean

const everyTask: TaskFilter = () => true

/** Joins the intake, the engine, the steps and the saved rows. The field and the manager both stand on it. */
export function useUploadList<Of extends Owner>(
  parts: Parts,
  useOwner: (engine: Engine, stopUnfinished: StopUnfinished) => Of,
): UploadList<Of> {
  const { options, settings, wording, list } = parts
  const destinations = useDestinations(parts)
  const totalSize = useTotalSize(parts)
  const failedRows = new FailedRows(list)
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
      failedRows.add(task)
      outcome.onError(task)
      options.onError?.(error, task.row)
    },
    onRemoveRequest: (task) => void storedFiles.remove(task),
  })

  const owner = useOwner(engine, stopUnfinished)
  const { record, storedFiles } = owner
  const guardPick = createPickGuard(parts, { engine, record, takesFiles })
  const restore = useRestore(parts, { engine, destinations, storedFiles, record, expectPick })
  const outcome = useOutcome(parts, {
    isFinal: () => !busy.value && !owner.isAwaitingApp(),
    isUnmounted: () => isUnmounted.value,
  })
  const intake = useIntake(parts, { engine, destinations, record, failedRows, claim: restore.claim, onPick })

  const busy = computed(() => intake.isBehind() || someOf(list.rows.value, isUnderWay))
  const isUnmounted = shallowRef(false)
  useOptionalCode(settings)
  useLeaveWarning(() => someOf(list.rows.value, isRunning))
  useWakeLock(() => Boolean(toValue(options.keepAwake)) && isSending())
  if (getCurrentScope()) onScopeDispose(unmount)

  function takesFiles(): boolean {
    return !isUnmounted.value && !isLocked(options)
  }

  function take(files: File[] | Promise<File[]>, details?: PickDetails): void {
    if (!takesFiles()) return
    record.stopIfChanged()
    // A user who picks files sees the record, so it has loaded.
    record.loading.end()
    intake.take(files, details)
  }

  function expectPick({ batch }: Task): OnPick {
    // What `before-add` has decided for the row does not hold for another file.
    const details = batch.details && { ...batch.details, dataAfterHook: undefined }
    return guardPick((files) => take(files, details))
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
    const result = outcome.result(intake.pickCount())
    startReady()
    return result
  }

  function startReady(isMeant = everyTask): void {
    const destination = destinations.forPick()

    function startReadyFiles(): void {
      for (const task of list.all().filter(isMeant)) {
        const isReady = task.row.status === 'ready'
        // A restored row that lacks its file starts as soon as it has that.
        if (isReady || task.askForFile) task.destination ??= destination(task)
        if (isReady) engine.start(task)
      }
    }

    // A filter chooses among rows, which a pick that waits for `before-add` does not have yet.
    if (isMeant === everyTask) intake.submit(destination, startReadyFiles)
    else intake.afterwards(startReadyFiles)
  }

  function stopUnfinished(reason: RemoveReason): void {
    intake.stop(reason)
    list.remove(list.unfinished(), reason)
    restore.onStop()
  }

  function pauseAll(isMeant = everyTask): void {
    intake.afterwards(() => list.all().filter(isMeant).forEach(engine.pause))
  }

  function resumeAll(isMeant = everyTask): void {
    // A row without its file needs a click of its own.
    const canResume = ({ status, file }: UploadTask): boolean => status === 'paused' && file !== undefined
    intake.forEachTask((task) => canResume(task.untracked) && isMeant(task), engine.resume)
  }

  function retryAll(isMeant = everyTask): void {
    intake.forEachTask((task) => canRetry(task.untracked) && isMeant(task), engine.retry)
  }

  function unmount(): void {
    isUnmounted.value = true
    intake.stop('unmounted')
    list.remove(list.all(), 'unmounted')
    restore.close()
    record.loading.end()
  }

  return {
    owner,
    restore,
    busy,
    take,
    guardPick,
    submit,
    stopUnfinished,
    forgetStops: outcome.forgetStops,
    pauseAll,
    resumeAll,
    retryAll,
    startReady,
    isSending,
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
