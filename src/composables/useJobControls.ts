import { unref } from 'vue'
import { ignore } from '../core/abort'
import { UploadError } from '../core/error'
import type { UploadedFile } from '../core/types'
import { isRunning, settle, type Job, type JobControls } from './engine/job'
import type { UseChunkedUploadOptions } from './options'
import type { JobList } from './useJobList'
import type { Outcome, UploadRunner } from './useUploadRunner'

export interface JobParts {
  options: UseChunkedUploadOptions
  list: JobList
  runner: UploadRunner
  isMultiple(): boolean
  publish(): void
}

export interface JobActions extends JobControls {
  start(job: Job): void
  fail(job: Job, error: UploadError): void
  /** Drops an unfinished job, and its bytes on the server. */
  abandon(job: Job): void
}

/** The moves of a job from one status to the next. */
export function useJobControls({ options, list, runner, isMultiple, publish }: JobParts): JobActions {
  function start(job: Job): void {
    if (job.life.signal.aborted) return
    const controller = new AbortController()
    Object.assign(job.task, { status: 'queued', error: undefined })
    const ending = runner.upload(job, controller.signal)
    job.run = { controller, ended: ending.then(ignore, ignore) }
    void ending.then((outcome) => controller.signal.aborted || end(job, outcome), ignore)
  }

  function end(job: Job, outcome: Outcome): void {
    job.run?.controller.abort()
    if (outcome instanceof UploadError) fail(job, outcome)
    else if (outcome) succeed(job, outcome)
    else abandon(job)
  }

  function succeed(job: Job, file: UploadedFile): void {
    const replaced = isMultiple() ? [] : list.all().filter(({ task }) => task.result)
    replaced.forEach(list.drop)
    Object.assign(job.task, { result: file, loaded: file.size })
    settle(job, 'success')
    publish()
    for (const { task } of replaced) options.onRemove?.(task.result!)
    options.onSuccess?.(file)
  }

  function fail(job: Job, error: UploadError): void {
    job.task.error = error
    settle(job, 'error')
    options.onError?.(error, job.task)
  }

  function abandon(job: Job): void {
    list.drop(job)
    void runner.discard(job)
  }

  async function remove(job: Job, file: UploadedFile): Promise<void> {
    const beforeRemove = unref(options.beforeRemove)
    const ask = async (): Promise<unknown> => beforeRemove?.(file, list.results())
    if (beforeRemove && (await ask().catch(() => false)) === false) return
    if (job.life.signal.aborted) return
    list.drop(job)
    publish()
    options.onRemove?.(file)
  }

  return {
    start,
    fail,
    abandon,
    pause(job) {
      if (!isRunning(job.task)) return
      job.run?.controller.abort()
      settle(job, 'paused')
    },
    resume(job) {
      if (job.task.status === 'paused' || job.task.status === 'ready') start(job)
    },
    retry(job) {
      if (job.task.status !== 'error' || job.life.signal.aborted) return
      const rivals = list.all().filter(({ task }) => !task.error && (isMultiple() || !task.result))
      const objection = runner.objection(job.task.file!, rivals.length)
      // What `before-upload` has put in the file's place is not held to `accept`.
      if (objection && (!job.source || objection.code === 'limit')) fail(job, objection)
      else start(job)
    },
    cancel(job) {
      if (job.task.result) void remove(job, job.task.result)
      else abandon(job)
    },
  }
}
