import { abortable, ignore, throwIfAborted } from '../../core/abort'
import { RestartNeeded } from '../../core/built-in'
import { UploadError } from '../../core/error'
import type { Stored } from '../../core/transport'
import type { UploadedFile } from '../../core/types'
import { isGatewayError } from '../../engine/outage'
import type { Run } from '../../engine/run'
import { check } from './check'

/** Finishes a file, and makes its entry for `v-model`. */
export async function merge(run: Run): Promise<UploadedFile> {
  const { file, remote, signal } = run
  throwIfAborted(signal)
  run.report('merging')
  const hash = (): Promise<string> => abortable(file.hash(), signal)
  // Name, date and fingerprint only made it likely that the earlier visit sent this very file.
  if (remote.earlierHash && remote.earlierHash !== (await hash())) throw new UploadError('corrupt')

  const stored = remote.result ?? (await callMerge(run))
  if (typeof stored !== 'object' || !stored)
    throw run.unexpected(run.transport.merge ? 'merge' : 'chunk', 'No result')
  remote.finish(stored)
  const { name, size, type, path } = file
  const { url, response } = stored
  const id = stored.id == null ? undefined : String(stored.id)
  return JSON.parse(JSON.stringify({ name, size, type, hash: await hash(), path, id, url, response }))
}

async function callMerge(run: Run): Promise<Stored | undefined> {
  const { transport, remote } = run
  const { session, stored, parts, plan } = remote
  if (!transport.merge) return stored
  const given = { session, stored, parts, chunkSize: plan.size, chunkCount: plan.count }
  const call = (): Promise<Stored | undefined> =>
    run.step('merge', (context) => transport.merge?.({ ...context, ...given }), { merges: true })
  let repeated = false
  try {
    return await run.retry('merging', async (again) => {
      repeated = again
      // Where nothing is opened, asking is only a look-up, and safer than merging chunks that may be gone.
      if (again && !transport.discard) await check(run).catch(ignore)
      return remote.result ?? (await call()) ?? stored
    })
  } catch (error) {
    // An earlier try may have outlasted the gateway and used up the chunks.
    if (repeated) await check(run).catch(ignore)
    run.task.failedStep = 'merge'
    if (remote.result) return remote.result
    const isRefusal = error instanceof UploadError && error.code === 'server' && !isGatewayError(error.status)
    throw isRefusal && remote.mergeFailed() ? new RestartNeeded(error.code, error.message, error) : error
  }
}
