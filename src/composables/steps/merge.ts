import { abortable, ignore, throwIfAborted } from '../../core/abort'
import { asJson } from '../../core/deep'
import { UploadError } from '../../core/error'
import type { Stored } from '../../core/transport'
import type { UploadedFile } from '../../core/types'
import type { Run } from '../../engine/run'
import { check } from './check'

/** Has the server finish the file, and makes its entry for `v-model`. */
export async function merge(run: Run): Promise<UploadedFile> {
  const { file, remote, signal } = run
  throwIfAborted(signal)
  run.report('merging')
  const hash = (): Promise<string> => abortable(file.hash(), signal)
  // Name, date and fingerprint only made it likely that the earlier visit sent this very file.
  if (remote.earlierHash && remote.earlierHash !== (await hash())) throw new UploadError('corrupt')

  await file.editGuard?.verifyLastChunk(signal)
  const stored = remote.result ?? (await requestMerge(run))
  if (typeof stored !== 'object' || !stored) {
    throw run.unexpected(run.transport.merge ? 'merge' : 'chunk', 'No result')
  }
  remote.finish(stored)

  const entry: UploadedFile = {
    name: file.name,
    size: file.size,
    type: file.type,
    hash: await hash(),
    path: file.path,
    id: stored.id == null ? undefined : String(stored.id),
    url: stored.url,
    response: stored.response,
  }
  // `v-model` holds plain JSON, whatever a transport has returned.
  return asJson(entry)
}

async function requestMerge(run: Run): Promise<Stored | undefined> {
  const { transport, remote, task } = run
  const { session, stored, parts, plan } = remote
  if (!transport.merge) return stored
  const upload = { session, stored, parts, chunkSize: plan.size, chunkCount: plan.count }

  async function send(signal: AbortSignal): Promise<Stored | undefined> {
    const merged = await run.step('merge', (context) => transport.merge?.({ ...context, ...upload }), {
      merges: true,
      signal,
    })
    return merged ?? stored
  }

  if (!transport.appends) return withRepeats(run, () => send(run.signal))
  // Its merge may append too. So it is sent once, and a pause lets it finish.
  throwIfAborted(run.signal)
  remote.beginRequest()
  return send(task.life.signal)
}

async function withRepeats(run: Run, send: () => Promise<Stored | undefined>): Promise<Stored | undefined> {
  const { transport, remote } = run
  // A transport that can discard an upload also opens one in `check`. In any other, `check` only looks.
  const isCheckHarmless = !transport.discard
  let wasRepeated = false

  async function attempt(isRepeat: boolean): Promise<Stored | undefined> {
    wasRepeated = isRepeat
    // Asking first is safer than merging chunks that may be gone.
    if (isRepeat && isCheckHarmless) await check(run).catch(ignore)
    return remote.result ?? send()
  }

  try {
    return await run.retry('merging', attempt)
  } catch (error) {
    // An earlier try may have outlasted the gateway and used up the chunks.
    if (wasRepeated) await check(run).catch(ignore)
    run.task.failedStep = 'merge'
    if (remote.result) return remote.result
    throw error
  }
}
