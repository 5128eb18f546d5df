import { computed, getCurrentScope, onScopeDispose, toValue, type ComputedRef } from 'vue'
import type { UploadTask } from '../core/types'
import { createJob, isRunning, type Job, type JobControls } from './engine/job'
import { useSettings } from './engine/settings'
import type { UseChunkedUploadOptions } from './options'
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
  const unfinished = (): Job[] => list.all().filter(({ task }) => !task.result)
  const publish = useModelSync(options, list, isMultiple, () => unfinished().forEach(controls.cancel))
  const actions = useJobControls({ options, list, runner, isMultiple, publish })
  const { tasks } = list
  let disposed = false

  function add(given: File | Iterable<File> | null | undefined): void {
    const files = (given instanceof Blob ? [given] : [...(given ?? [])]).map(asFile)
    if (!files.length || disposed || toValue(options.disabled)) return
    const batch = { size: files.length }
    const jobs = files.map((file) => createJob(file, batch, controls))
    // A failed row gives way to a new try at the same file, or with one file to any.
    const paths = new Set(jobs.map(pathOf))
    unfinished()
      .filter((job) => job.task.error && (!isMultiple() || paths.has(pathOf(job))))
      .forEach(list.drop)

    let taken = isMultiple() ? list.all().filter(({ task }) => !task.error).length : 0
    for (const job of jobs) {
      const objection = runner.objection(job.task.file!, taken)
      if (!objection && !isMultiple()) makeWayFor(job)
      list.insert(job)
      if (objection) actions.fail(job, objection)
      else if (toValue(options.autoUpload) ?? true) actions.start(job)
      if (!objection) taken++
    }
  }

  /** With one file, a new pick ends the upload before it. The same file picked again goes on from there. */
  function makeWayFor(next: Job): void {
    for (const job of unfinished().filter(({ task }) => !task.error)) {
      if (pathOf(job) === pathOf(next)) list.drop(job)
      else actions.abandon(job)
    }
  }

  function clear(): void {
    const hadFiles = list.results().length > 0
    unfinished().forEach(actions.abandon)
    list.all().forEach(list.drop)
    if (hadFiles) publish()
  }

  useLeaveWarning(() => tasks.value.some(isRunning))
  if (getCurrentScope()) {
    onScopeDispose(() => {
      disposed = true
      // Not abandoned: the partial uploads stay on the server, for a resume.
      list.all().forEach(list.drop)
    })
  }

  return {
    tasks,
    busy: computed(() => tasks.value.some((task) => isRunning(task) || task.status === 'paused')),
    add,
    submit: () => unfinished().forEach((job) => job.task.status === 'ready' && actions.start(job)),
    clear,
  }
}

function asFile(blob: Blob): File {
  if (!(blob instanceof Blob)) throw new TypeError('add() takes a File, or a list of them')
  return blob instanceof File ? blob : new File([blob], 'blob', { type: blob.type })
}

function pathOf({ task }: Job): string {
  return task.path ?? task.name
}
