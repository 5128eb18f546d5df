import { computed, getCurrentScope, nextTick, onScopeDispose, shallowRef, toValue, unref } from 'vue'
import { UploadError } from '../core/error'
import type { UploadTask } from '../core/types'
import { createDestinations } from '../engine/destination'
import { canRetry, isRunning, isUnderWay } from '../engine/life-cycle'
import type { Controls, Task } from '../engine/task'
import { useModelSync } from './model/useModelSync'
import type { UploaderOptions } from './options'
import { useRestore } from './restore/useRestore'
import { connectionOf, useSettings, type Settings } from './settings'
import { useFileValidation } from './steps/useFileValidation'
import { until } from './until'
import type { UseChunkedUploadReturn } from './useChunkedUpload'
import { useIntake } from './useIntake'
import { useLeaveWarning } from './useLeaveWarning'
import { usePreload } from './usePreload'
import { useTaskControls } from './useTaskControls'
import { useTaskList } from './useTaskList'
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
  const later: Controls = {
    pause: (task) => controls.pause(task),
    resume: (task) => controls.resume(task),
    retry: (task) => controls.retry(task),
    cancel: (task) => controls.cancel(task),
  }
  const list = useTaskList(later)
  const model = useModelSync(options, settings, list, followRecord)
  const validation = useFileValidation(options, settings, wording)
  const fixDestination = createDestinations(
    () => ({ transport: settings().transport, data: unref(options.data) }),
    () => connectionOf(options),
    Boolean(options.viaProps),
  )
  const parts = { options, settings, wording, list, model, validation, fixDestination }
  const controls = useTaskControls(parts)
  const restore = useRestore(parts, controls, take, leaveRecord)
  const intake = useIntake(parts, controls, restore.claim)
  const busy = computed(() => intake.isBehind() || someOf(list.rows.value, isUnderWay))
  let toDiscard: Task[] = []
  const disposed = shallowRef(false)

  function take(files: File[] | Promise<File[]>): void {
    if (!disposed.value && !toValue(options.disabled)) intake.take(files)
  }

  function reset(): void {
    intake.stop()
    list.unfinished().forEach(controls.abandon)
  }

  function followRecord(isReset?: boolean): void {
    if (restore.carriesOver()) list.unfinished().forEach(list.drop)
    else leaveRecord(isReset)
  }

  /** Unless the record was reset, the partial uploads stay on the server, for a resume. */
  function leaveRecord(isReset = false): void {
    const stopped = list.unfinished().flatMap(({ row }) => (row.error ? [] : row))
    intake.stop()
    // The same render may yet show that this is no reset, but another record that is empty too.
    toDiscard = isReset ? list.unfinished() : []
    void nextTick(() => toDiscard.splice(0).forEach(controls.abandon))
    list.unfinished().forEach(list.drop)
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
    list.all().forEach(list.drop)
    if (hadFiles) model.publish()
  }

  async function submit(): Promise<void> {
    const destination = fixDestination()
    intake.afterwards(() => {
      for (const task of list.all()) if (task.row.status === 'ready') controls.start(task, destination)
    })
    await until(() => disposed.value || (!busy.value && !model.isAwaitingEcho()))
    await nextTick()
  }

  usePreload(() => settings().algorithm)
  useLeaveWarning(() => someOf(list.rows.value, isRunning))
  if (getCurrentScope()) {
    onScopeDispose(() => {
      disposed.value = true
      restore.close()
      intake.stop()
      // Not abandoned: the partial uploads stay on the server, for a resume.
      list.all().forEach(list.drop)
    })
  }

  return {
    exposed: {
      ...{ tasks: list.rows, busy, submit, clear },
      add(given) {
        const files = (given instanceof Blob ? [given] : [...(given ?? [])]).map(asFile)
        if (files.length) take(files)
      },
      pauseAll: () => intake.afterwards(() => list.all().forEach(controls.pause)),
      resumeAll: () =>
        intake.afterwards(() =>
          list.all().forEach((task) => task.row.status === 'paused' && task.picked && controls.resume(task)),
        ),
      retryAll: () => controls.retryAll(list.all().filter(({ row }) => canRetry(row))),
    },
    ...{ settings, take, reset },
    move(from, to) {
      const before = list.results()
      list.move(from, to)
      if (list.results().some((file, index) => file !== before[index])) model.publish()
    },
    followModel: () => void (model.isEchoing() || followRecord()),
    isWaitingForServer: controls.isWaitingForServer,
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
