import { ignore } from '../core/abort'
import { createPlanner, type ChunkPlan } from '../core/chunk-plan'
import { byteCount } from '../core/ranges'
import { forgetResumeState, loadResumeState, saveResumeState } from '../core/resume-store'
import type { Transport } from '../core/transport'
import type { Job, Source } from './engine/job'
import { contextFor, type Run, type Wire } from './engine/run'
import type { Settings } from './engine/settings'

const DISCARD_PATIENCE_MS = 10_000

export interface RemoteState {
  /** Takes up what an earlier visit saved, and says how the file is cut. */
  recall(job: Job, file: Source, settings: Settings): Promise<ChunkPlan>
  /** Asks the server what it holds. */
  check(run: Run): Promise<void>
  /** Drops all that is known of the upload, here and in the browser's storage. */
  forget(job: Job): void
  /** Also has the server throw its bytes away. It never fails: the server expires what is left. */
  discard(job: Job): Promise<void>
}

/** What the server holds of each file, and what the browser saves to find it again. */
export function useRemoteState(wire: Wire): RemoteState {
  const planFor = createPlanner()
  const transports = new WeakMap<Job, Transport>()

  async function recall(job: Job, file: Source, { transport, chunkSize }: Settings): Promise<ChunkPlan> {
    const { path, name, lastModified, algorithm } = file
    const key = JSON.stringify([
      transport.id ?? '',
      algorithm,
      path ?? name,
      lastModified,
      await file.fingerprint(),
    ])
    if (job.resumeKey !== key) {
      const saved = transport.check && loadResumeState(key)
      job.resumeKey = key
      job.remote = {
        held: [],
        session: saved?.session,
        chunkSize: saved?.chunkSize,
        earlierHash: saved?.hash,
      }
    }
    transports.set(job, transport)
    // Numbered chunks of two sizes must never mix, so an upload keeps the size that it began with.
    const plan = planFor(transport, file.size, job.remote.chunkSize ?? chunkSize)
    if (!plan.byOffset) job.remote.chunkSize = plan.size
    return plan
  }

  async function check(run: Run): Promise<void> {
    const { job, file, plan } = run
    const { transport } = run.settings
    const { remote, task } = job
    remote.opened = true
    if (!transport.check) return

    const sizes = { chunkSize: plan.size, chunkCount: plan.count }
    const found = await run.step('check', async (context) => {
      const answer = (await transport.check?.({ ...context, ...sizes, saved: remote.session })) || {}
      return { ...answer, held: answer.uploaded && plan.toRanges(answer.uploaded) }
    })
    const sameSession = JSON.stringify(found.session) === JSON.stringify(remote.session)
    const held = remote.spoilt ? [] : (found.held ?? (sameSession ? remote.held : []))
    if (!sameSession || !held.length) remote.stored = undefined
    if (!sameSession || !held.length || found.session === undefined) remote.earlierHash = undefined
    if (byteCount(held) < byteCount(remote.held)) task.loaded = byteCount(held)
    Object.assign(remote, { held, session: found.session, duplicate: found.duplicate, result: found.result })
    remote.spoilt = false

    const save = (hash?: string): void => {
      if (job.remote !== remote || !job.resumeKey) return
      const { session, chunkSize, earlierHash } = remote
      saveResumeState(job.resumeKey, { session, chunkSize, hash: earlierHash ?? hash })
    }
    save()
    file.hashQuietly().then(save, ignore)
  }

  function forget(job: Job): void {
    if (job.resumeKey) forgetResumeState(job.resumeKey)
    job.remote = { held: [] }
  }

  async function discard(job: Job): Promise<void> {
    const transport = transports.get(job)
    const { source, remote } = job
    if (!transport?.discard || !source || !remote.opened) return
    forget(job)
    // Stopped before `check` had answered, so there is nothing to name.
    if (transport.check && remote.session === undefined && !remote.held.length) return
    const context = contextFor(wire, source, {
      signal: new AbortController().signal,
      patience: DISCARD_PATIENCE_MS,
    })
    await Promise.resolve()
      .then(() => transport.discard?.({ ...context, session: remote.session }))
      .catch(ignore)
  }

  return { recall, check, forget, discard }
}
