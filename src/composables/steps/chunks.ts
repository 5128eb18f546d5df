import { throwIfAborted } from '../../core/abort'
import { UploadError } from '../../core/error'
import { byteCount, union, type ByteRange } from '../../core/ranges'
import { isTransient } from '../../core/retry'
import type { Chunk } from '../../core/transport'
import type { HashAlgorithm } from '../../core/types'
import { hashFile } from '../../hashing/hash-file'
import type { Run } from '../engine/run'
import { check } from './check'

/** Sends what the server lacks. With one lane, each chunk waits for the last one's answer. */
export function sendMissingChunks(run: Run): Promise<void> {
  const { remote, task } = run
  return run.retry('uploading', async (again) => {
    // The server may have kept part of the broken chunk, or have finished the file with it.
    if (again && (remote.plan.byOffset || mayMerge(run))) await check(run)
    if (remote.duplicate || remote.result) task.row.instant = !task.row.loaded
    else await sendAll(run)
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
    await sendChunk(run, chunk).catch((error: unknown) => failures.push(error))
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

async function sendChunk(run: Run, chunk: Chunk): Promise<void> {
  const { remote, transport, progress } = run
  const { sizer } = remote.plan
  const startedAt = performance.now()

  function onProgress(sent: number, total: number): void {
    // `total` has the encoding's overhead in it; a smaller one is some other request of this step.
    if (total < chunk.size) return
    run.report('uploading', false)
    progress.sent(chunk.start, (sent / total) * chunk.size || 0)
  }

  try {
    const answer = await run.step(
      'chunk',
      (context) => transport.sendChunk({ ...context, chunk, session: remote.session }),
      { merges: mayMerge(run), onProgress },
    )
    sizer?.succeeded(chunk.size, performance.now() - startedAt)
    remote.acknowledge(chunk, answer)
  } catch (error) {
    if (!(error instanceof UploadError)) throw error
    if (error.code === 'network') sizer?.failed(chunk.size)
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
  const blob = file.blob.slice(start, end, file.type)
  const hashes: Partial<Record<HashAlgorithm, Promise<string>>> = {}
  return {
    ...{ blob, index, start, end },
    size: end - start,
    nominalSize: plan.size,
    count: plan.byOffset ? index + 1 + Math.ceil((file.size - end) / plan.size) : plan.count,
    hash: (algorithm = file.algorithm) => (hashes[algorithm] ??= hashFile(blob, { algorithm, signal })),
  }
}

/** True if the server merges by itself, and one of the chunks now due may be the one that has it do so. */
function mayMerge({ settings, transport, remote, file }: Run): boolean {
  const missing = file.size - byteCount(remote.held)
  return !transport.merge && missing < (settings.concurrency + 1) * remote.plan.size
}
