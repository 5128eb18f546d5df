import { abortable, ignore, throwIfAborted } from '../core/abort'
import { UploadError } from '../core/error'
import type { Stored } from '../core/transport'
import type { UploadedFile } from '../core/types'
import type { Run } from './engine/run'

/** Gives the function that finishes a file and makes its entry for `v-model`. */
export function useMerge(check: (run: Run) => Promise<void>): (run: Run) => Promise<UploadedFile> {
  async function callMerge(run: Run): Promise<Stored | undefined> {
    const { transport } = run.settings
    const { remote } = run.job
    const { session, stored } = remote
    if (!transport.merge) return stored
    const given = { session, stored, chunkSize: run.plan.size, chunkCount: run.plan.count }
    let repeated = false
    try {
      return await run.retry('merging', async (again) => {
        repeated = again
        // Where nothing is opened, asking is only a look-up, and safer than merging chunks that may be gone.
        if (again && !transport.discard) await check(run).catch(ignore)
        if (remote.result) return remote.result
        return (
          (await run.step('merge', (context) => transport.merge?.({ ...context, ...given }), {
            merges: true,
          })) ?? stored
        )
      })
    } catch (error) {
      // An earlier try may have outlasted the gateway and used up the chunks.
      if (repeated) await check(run).catch(ignore)
      run.lastStep = 'merge'
      if (remote.result) return remote.result
      throw error
    }
  }

  return async (run) => {
    const { file, signal } = run
    const { task, remote } = run.job
    throwIfAborted(signal)
    task.status = 'merging'
    const hash = (): Promise<string> => abortable(file.hash(), signal)
    // Name, date and fingerprint only made it likely that the earlier visit sent this very file.
    if (remote.earlierHash && remote.earlierHash !== (await hash())) throw new UploadError('corrupt')

    const stored = remote.result ?? (await callMerge(run))
    if (typeof stored !== 'object' || !stored) throw run.unexpected('No result')
    // Kept, so that a pause or a failure from here on does not store the file twice.
    remote.result = stored
    const { name, size, type, path } = file
    const { id, url, response } = stored
    const entry = {
      name,
      size,
      type,
      hash: await hash(),
      path,
      id: id == null ? undefined : String(id),
      url,
      response,
    }
    return JSON.parse(JSON.stringify(entry)) as UploadedFile
  }
}
