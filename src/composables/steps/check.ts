import { abortable, throwIfAborted } from '../../core/abort'
import { RestartNeeded, GroupRejected, traitsOf, type CheckContext } from '../../core/built-in'
import { UploadError } from '../../core/error'
import { byteCount } from '../../core/ranges'
import type { CheckResult } from '../../core/transport'
import type { Run } from '../../engine/run'

/** Asks the server what it holds. */
export function check(run: Run): Promise<void> {
  return ask(run, async (context) => (await run.transport.check?.(context)) || {})
}

/** True if a server that merges by itself turns out to wait for chunks, which another merge has used up. */
export async function lacksChunks(run: Run): Promise<boolean> {
  const { remote, transport } = run
  const { leftOver } = traitsOf(transport)
  if (!leftOver || !remote.stored || remote.stored.url) return false
  await ask(run, async (context) => ({ session: context.saved, uploaded: await leftOver(context) }))
  return remote.missing > 0
}

async function ask(run: Run, question: (context: CheckContext) => Promise<CheckResult>): Promise<void> {
  const { remote, signal } = run
  const { plan, session: saved, parts } = remote
  const heldBefore = byteCount(remote.held)
  await run.step('check', async (context) => {
    const answer = await question({ ...context, saved, parts, chunkSize: plan.size, chunkCount: plan.count })
    throwIfAborted(signal)
    remote.adopt(answer)
  })
  if (byteCount(remote.held) < heldBefore) run.progress.fallBack()
}

/** An upload that the server has lost, or holds wrong bytes of, gets one more go. */
export async function startingAnewOnce<T>(run: Run, attempt: () => Promise<T>): Promise<T> {
  const { remote, signal } = run
  const forgiven = new Set<string>()
  for (;;) {
    try {
      return await attempt()
    } catch (error) {
      throwIfAborted(signal)
      if (!(error instanceof UploadError)) throw error
      if (error instanceof GroupRejected) {
        await run.leaveGroup()
        continue
      }
      // The next try may come with a smaller size, to which the saved one must give way.
      if (error.code === 'chunk-too-large' && !remote.plan.byOffset && !remote.held.length) remote.forget()
      const spoilt = error.code === 'corrupt'
      const needsRestart = error instanceof RestartNeeded
      if (!spoilt && !needsRestart && error.status !== 404 && error.status !== 410) throw error
      if (spoilt) await abortable(remote.discard(), signal)
      remote.startAnew(spoilt)
      run.progress.fallBack()
      if (needsRestart || forgiven.has(error.code)) throw error
      forgiven.add(error.code)
    }
  }
}
