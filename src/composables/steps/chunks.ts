import { throwIfAborted } from '../../core/abort'
import { traitsOf } from '../../core/built-in'
import { UploadError } from '../../core/error'
import { union, type ByteRange } from '../../core/ranges'
import { isTransient } from '../../core/retry'
import type { Chunk, ChunkResult } from '../../core/transport'
import type { HashAlgorithm } from '../../core/types'
import { hashFile } from '../../hashing/hash-file'
import type { Run } from '../../engine/run'
import { check, lacksChunks } from './check'

/** Sends what the server lacks. With one lane, each chunk waits for the last one's answer. */
export function sendMissingChunks(run: Run): Promise<void> {
  const { remote, transport, task } = run
  return run.retry('uploading', async (again) => {
    // The server may have kept part of the broken chunk, or have finished the file with it.
    const mayHaveMerged = !transport.merge && isNearEnd(run)
    if (again && (remote.plan.byOffset || mayHaveMerged || traitsOf(transport).appends)) await check(run)
    if (remote.duplicate || remote.result) task.row.instant = !task.row.loaded && run.file.size > 0
    else {
      await run.turn.sending(() => sendAll(run))
      if (await lacksChunks(run)) await run.turn.sending(() => sendAll(run))
    }
  })
}

async function sendAll(run: Run): Promise<void> {
  const { file, remote, transport, settings } = run
  const { plan } = remote
  const inFlight = new Set<ByteRange>()
  const failures: unknown[] = []
  let index = remote.held[0]?.[0] === 0 ? plan.indexAt(remote.held[0][1]) : 0

  async function send(range: ByteRange): Promise<void> {
    inFlight.add(range)
    const chunk = chunkOf(run, range, plan.byOffset ? index++ : plan.indexAt(range[0]))
    const isLast = !plan.next(union([...remote.held, ...inFlight]))
    await sendChunk(run, chunk, isLast).catch((error: unknown) => failures.push(error))
    inFlight.delete(range)
  }

  // After a failure no new chunk starts, but those on their way may finish.
  async function lane(): Promise<void> {
    for (let range; !failures.length && (range = plan.next(union([...remote.held, ...inFlight])));)
      await send(range)
  }

  run.progress.begin()
  // An empty file gets its one request, and a server that merges by itself answers only to a chunk.
  const needsAnswer = !file.size || (!transport.merge && !remote.stored)
  if (needsAnswer && !plan.next(remote.held)) await send(plan.rangeOf(plan.count - 1))
  const lanes = Math.max(1, Math.min(settings.concurrency, transport.maxConcurrency ?? Infinity, plan.count))
  await Promise.all(Array.from({ length: lanes }, lane))
  if (failures.length) throw failures.find((error) => !isTransient(error)) ?? failures[0]
}

async function sendChunk(run: Run, chunk: Chunk, isLast: boolean): Promise<void> {
  const { file, remote, transport, progress, task } = run
  const { sizer } = remote.plan
  // A chunk that is cut off may or may not have been appended, so a pause lets it finish.
  const signal = traitsOf(transport).appends ? task.life.signal : run.signal

  function onProgress(sent: number, total: number): void {
    // `total` has the encoding's overhead in it; a smaller one is some other request of this step.
    if (total < chunk.size || run.signal.aborted) return
    run.report('uploading', false)
    progress.sent(chunk.start, (sent / total) * chunk.size || 0)
  }

  async function send(): Promise<ChunkResult | void> {
    const startedAt = performance.now()
    const answer = await run.step(
      'chunk',
      (context) => transport.sendChunk({ ...context, chunk, session: remote.session }),
      { merges: isLast || (!transport.merge && isNearEnd(run)), signal, onProgress },
    )
    sizer?.succeeded(chunk.size, performance.now() - startedAt)
    return answer
  }

  try {
    const guard = file.editGuard && !run.turn.inGroup && (await file.editGuard())
    remote.acknowledge(chunk, await (guard ? guard.around(chunk, isLast, signal, send) : send()))
  } catch (error) {
    if (!(error instanceof UploadError)) throw error
    // A request that took too long for a gateway may pass if it is smaller.
    if (error.code === 'network' || error.status === 408 || error.status === 504) sizer?.failed(chunk.size)
    if (error.status !== 413) throw error
    if (!sizer?.refused(chunk.size)) throw new UploadError('chunk-too-large', error.message, error)
  } finally {
    progress.ended(chunk.start)
  }
  throwIfAborted(run.signal)
  run.report('uploading', false)
  progress.show()
}

function chunkOf({ file, remote: { plan }, signal }: Run, [start, end]: ByteRange, index: number): Chunk {
  // On demand: a slice costs a call to the browser's process, and a file that goes whole needs none.
  let slice: Blob | undefined
  const blob = (): Blob => (slice ??= file.blob.slice(start, end, file.type))
  const hashes: Partial<Record<HashAlgorithm, Promise<string>>> = {}
  return {
    ...{ index, start, end },
    get blob() {
      return blob()
    },
    size: end - start,
    nominalSize: plan.size,
    count: plan.byOffset ? index + 1 + Math.ceil((file.size - end) / plan.size) : plan.count,
    hash: (algorithm = file.algorithm) => (hashes[algorithm] ??= hashFile(blob(), { algorithm, signal })),
  }
}

/** True if one of the chunks now due may be the one with which the server finishes the file. */
function isNearEnd({ settings, remote }: Run): boolean {
  return remote.missing < (settings.concurrency + 1) * remote.plan.size
}
