import { throwIfAborted } from '../../core/abort'
import { traitsOf, type CheckContext } from '../../core/built-in'
import { byteCount } from '../../core/ranges'
import type { CheckResult } from '../../core/transport'
import type { Run } from '../../engine/run'

/** Opens or finds the upload on the server, and learns which bytes are there. */
export function check(run: Run): Promise<void> {
  return askServer(run, async (context) => (await run.transport.check?.(context)) || {})
}

/** A server that merges by itself and has named no file may wait for chunks that another merge has used up. */
export async function checkForLostChunks(run: Run): Promise<boolean> {
  const { remote, transport } = run
  const { leftOver } = traitsOf(transport)
  if (!leftOver || !remote.stored || remote.stored.url) return false
  await askServer(run, async (context) => ({ session: context.saved, uploaded: await leftOver(context) }))
  return remote.missingBytes > 0
}

async function askServer(run: Run, question: (context: CheckContext) => Promise<CheckResult>): Promise<void> {
  const { remote, signal } = run
  const { plan, session: saved, parts } = remote
  const bytesBefore = byteCount(remote.acknowledged)
  await run.step('check', async (context) => {
    const found = await question({ ...context, saved, parts, chunkSize: plan.size, chunkCount: plan.count })
    throwIfAborted(signal)
    remote.applyCheck(found)
  })
  if (byteCount(remote.acknowledged) < bytesBefore) run.progress.fallBack()
}
