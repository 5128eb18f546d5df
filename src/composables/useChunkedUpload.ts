import { computed, getCurrentScope, onScopeDispose, toValue, type ComputedRef } from 'vue'
import type { UploadTask } from '../core/types'
import { createDestinations } from './engine/destination'
import { isRunning, isUnderWay } from './engine/life-cycle'
import type { Controls } from './engine/task'
import type { UseChunkedUploadOptions } from './options'
import { connectionOf, useSettings } from './settings'
import { useFileValidation } from './steps/useFileValidation'
import { useUpload } from './steps/useUpload'
import { useIntake } from './useIntake'
import { useTaskControls } from './useTaskControls'
import { useTaskList } from './useTaskList'
import { useLeaveWarning } from './useLeaveWarning'
import { useModelSync } from './useModelSync'
import { useWording } from './useWording'

/** What `useChunkedUpload` returns, and the component exposes. */
export interface UseChunkedUploadReturn {
  /** Every row: refused, under way and finished. */
  tasks: ComputedRef<UploadTask[]>
  /** True while a file is under way or paused, so that `v-model` is not final. */
  busy: ComputedRef<boolean>
  /** Takes files, as if they had been picked. */
  add(files: File | Iterable<File> | null | undefined): void
  /** Starts the files that wait because `autoUpload` is off. */
  submit(): void
  /** Cancels every upload, and empties the list and `v-model`. */
  clear(): void
}

/** The whole uploader without a UI. A wrong option throws an error that names it. */
export function useChunkedUpload(options: UseChunkedUploadOptions): UseChunkedUploadReturn {
  const settings = useSettings(options)
  const isMultiple = (): boolean => settings().multiple

  const controls: Controls = {
    pause: (task) => actions.pause(task),
    resume: (task) => actions.resume(task),
    retry: (task) => actions.retry(task),
    cancel: (task) => actions.cancel(task),
  }
  const list = useTaskList(controls)
  const wording = useWording(options.locale)
  const validation = useFileValidation(options, settings, wording)
  const destination = createDestinations(
    () => settings().transport,
    () => connectionOf(options),
  )
  const upload = useUpload(options, settings, wording, validation.validate, list.resultsFromOutside)
  const publish = useModelSync(options, list, isMultiple, cancelUnfinished)
  const parts = { options, settings, wording, list, validation, destination, upload, publish }
  const actions = useTaskControls(parts)
  const intake = useIntake(parts, actions)
  const { tasks } = list
  let disposed = false

  function add(given: File | Iterable<File> | null | undefined): void {
    const files = (given instanceof Blob ? [given] : [...(given ?? [])]).map(asFile)
    if (files.length && !disposed && !toValue(options.disabled)) intake.take(files)
  }

  function cancelUnfinished(): void {
    intake.stop()
    list.unfinished().forEach(actions.abandon)
  }

  function clear(): void {
    const hadFiles = list.results().length > 0
    cancelUnfinished()
    list.all().forEach(list.drop)
    if (hadFiles) publish()
  }

  // From the end, where a queue changes least.
  useLeaveWarning(() => !!tasks.value.findLast(isRunning))
  if (getCurrentScope()) {
    onScopeDispose(() => {
      disposed = true
      intake.stop()
      // Not abandoned: the partial uploads stay on the server, for a resume.
      list.all().forEach(list.drop)
    })
  }

  return {
    tasks,
    busy: computed(() => intake.isBehind() || !!tasks.value.findLast(isUnderWay)),
    add,
    submit: () =>
      intake.afterwards(() =>
        list.all().forEach((task) => task.row.status === 'ready' && actions.start(task)),
      ),
    clear,
  }
}

function asFile(blob: Blob): File {
  if (!(blob instanceof Blob)) throw new TypeError('add() takes a File, or a list of them')
  return blob instanceof File ? blob : new File([blob], 'blob', { type: blob.type })
}
