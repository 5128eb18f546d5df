import { unref } from 'vue'
import { abortable, ignore, throwIfAborted } from '../core/abort'
import { UploadError } from '../core/error'
import { createLimiter } from '../core/limiter'
import { createRequester } from '../core/request'
import type { UploadedFile } from '../core/types'
import type { Wording } from '../locales/wording'
import { explain } from './engine/explain'
import type { Job, Source } from './engine/job'
import { Run, type Wire } from './engine/run'
import { connectionOf, type Settings } from './engine/settings'
import { createSource, readEarly } from './engine/source'
import type { UseChunkedUploadOptions } from './options'
import { useChunkSender } from './useChunkSender'
import { useDuplicateConfirm, type StepAside } from './useDuplicateConfirm'
import { useFileValidation, type FileValidation } from './useFileValidation'
import { useMerge } from './useMerge'
import { useRemoteState } from './useRemoteState'

/** The stored file, the reason why there is none, or nothing for a skipped duplicate. */
export type Outcome = UploadedFile | UploadError | undefined

export interface UploadRunner {
  objection: FileValidation['objection']
  /** Takes one job through every step. It rejects only when the signal aborts. */
  upload(job: Job, signal: AbortSignal): Promise<Outcome>
  discard(job: Job): Promise<void>
}

/** Joins the steps of an upload. */
export function useUploadRunner(
  options: UseChunkedUploadOptions,
  settings: () => Settings,
  wording: () => Wording,
  valuesFromOutside: () => UploadedFile[],
): UploadRunner {
  const connection: Wire['connection'] = () => connectionOf(options)
  const wire: Wire = { connection, requester: createRequester() }
  const places = createLimiter(() => settings().parallelFiles)
  const nextInLine = createLimiter(() => settings().parallelFiles)
  const { objection, approve } = useFileValidation(settings, () => unref(options.beforeUpload), wording)
  const { recall, check, forget, discard } = useRemoteState(wire)
  const { confirmLocal, confirmRemote } = useDuplicateConfirm(options, valuesFromOutside, wording)
  const sendMissingChunks = useChunkSender(check, (task) => options.onProgress?.(task))
  const merge = useMerge(check)

  async function transfer(run: Run, stepAside: StepAside): Promise<UploadedFile | undefined> {
    if (!(await confirmLocal(run, stepAside))) return undefined
    return startingAnewOnce(run, async () => {
      if (!run.job.remote.result) await run.retry('uploading', () => check(run))
      if (!(await confirmRemote(run, stepAside))) return undefined
      await sendMissingChunks(run)
      return merge(run)
    })
  }

  /** An upload that the server has lost, or holds wrong bytes of, gets one more go. */
  async function startingAnewOnce<T>(run: Run, attempt: () => Promise<T>): Promise<T> {
    const { job, plan } = run
    const forgiven = new Set<string>()
    for (;;) {
      try {
        return await attempt()
      } catch (error) {
        throwIfAborted(run.signal)
        if (!(error instanceof UploadError)) throw error
        // The next try may come with a smaller size, to which the saved one must give way.
        if (error.code === 'chunk-too-large' && !plan.byOffset && !job.remote.held.length) forget(job)
        const spoilt = error.code === 'corrupt'
        if (!spoilt && error.status !== 404 && error.status !== 410) throw error
        if (spoilt) await abortable(discard(job), run.signal)
        forget(job)
        Object.assign(job.remote, { spoilt, chunkSize: plan.byOffset ? undefined : plan.size })
        Object.assign(job.task, { loaded: 0, instant: false })
        if (forgiven.has(error.code)) throw error
        forgiven.add(error.code)
      }
    }
  }

  async function upload(job: Job, signal: AbortSignal): Promise<Outcome> {
    let early: Source | undefined
    let leave = await nextInLine.run(() => {
      if (!job.source) early = readEarly(job, settings().algorithm)
      return places.acquire(signal)
    }, signal)
    const stepAside: StepAside = async (wait) => {
      leave()
      const result = await wait()
      throwIfAborted(signal)
      // A skipped file needs no place to be dropped in.
      if (result === false) return result
      job.task.status = 'queued'
      leave = await places.acquire(signal, true)
      return result
    }

    let run: Run | undefined
    try {
      if (!job.source) {
        const file = await abortable(approve(job.task.file!), signal)
        if (file instanceof UploadError) return file
        job.task.file = file
        job.source = file === early?.blob ? early : createSource(job, file, settings().algorithm)
      }
      job.source.hashQuietly().catch(ignore)
      const plan = await abortable(recall(job, job.source, settings()), signal)
      run = new Run(job, job.source, settings(), plan, signal, wire)
      const result = await transfer(run, stepAside)
      if (result) forget(job)
      return result
    } catch (error) {
      throwIfAborted(signal)
      return explain(error, job.task.name, run?.lastStep ?? 'check', wording())
    } finally {
      leave()
    }
  }

  return { objection, upload, discard }
}
