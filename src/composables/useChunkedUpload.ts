import { computed, getCurrentScope, onScopeDispose, toValue, type ComputedRef } from 'vue'
import type { UploadTask } from '../core/types'
import { isRunning, isUnderWay, type JobControls } from './engine/job'
import { useSettings } from './engine/settings'
import type { UseChunkedUploadOptions } from './options'
import { useIntake } from './useIntake'
import { useJobControls } from './useJobControls'
import { useJobList } from './useJobList'
import { useLeaveWarning } from './useLeaveWarning'
import { useModelSync } from './useModelSync'
import { useUploadRunner } from './useUploadRunner'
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

  const controls: JobControls = {
    pause: (job) => actions.pause(job),
    resume: (job) => actions.resume(job),
    retry: (job) => actions.retry(job),
    cancel: (job) => actions.cancel(job),
  }
  const list = useJobList(controls)
  const runner = useUploadRunner(options, settings, useWording(options.locale), list.resultsFromOutside)
  const publish = useModelSync(options, list, isMultiple, cancelUnfinished)
  const parts = { options, list, runner, isMultiple, publish }
  const actions = useJobControls(parts)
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
      intake.afterwards(() => list.all().forEach((job) => job.task.status === 'ready' && actions.start(job))),
    clear,
  }
}

function asFile(blob: Blob): File {
  if (!(blob instanceof Blob)) throw new TypeError('add() takes a File, or a list of them')
  return blob instanceof File ? blob : new File([blob], 'blob', { type: blob.type })
}
