import { throwIfAborted } from '../core/abort'
import { UploadError } from '../core/error'
import { byteCount, union, type ByteRange } from '../core/ranges'
import { isTransient } from '../core/retry'
import type { Chunk, Stored } from '../core/transport'
import type { HashAlgorithm, UploadTask } from '../core/types'
import { hashFile } from '../hashing/hash-file'
import { Progress } from './engine/progress'
import type { Run } from './engine/run'

/** Gives the function that sends what the server lacks. With one lane, each chunk waits for the last one's answer. */
export function useChunkSender(
  check: (run: Run) => Promise<void>,
  onProgress: (task: UploadTask) => void,
): (run: Run) => Promise<void> {
  return (run) =>
    run.retry('uploading', async (again) => {
      // The server may have kept part of the broken chunk, or have finished the file with it.
      if (again && (run.plan.byOffset || mayMerge(run))) await check(run)
      const { task, remote } = run.job
      if (remote.duplicate || remote.result) return void (task.instant = !task.loaded)
      await sendMissing(run, new Progress(run.job, () => onProgress(task)))
    })
}

async function sendMissing(run: Run, progress: Progress): Promise<void> {
  const { plan, file, job, settings } = run
  const { remote } = job
  const inFlight = new Set<ByteRange>()
  const failures: unknown[] = []
  let index = remote.held[0]?.[0] === 0 ? plan.indexAt(remote.held[0][1]) : 0

  async function send(range: ByteRange): Promise<void> {
    inFlight.add(range)
    const chunk = chunkOf(run, range, plan.byOffset ? index++ : plan.indexAt(range[0]))
    await sendChunk(run, chunk, progress).catch((error: unknown) => failures.push(error))
    inFlight.delete(range)
  }

  // After a failure no new chunk starts, but those on their way may finish.
  async function lane(): Promise<void> {
    for (let range; !failures.length && (range = plan.next(union([...remote.held, ...inFlight])));)
      await send(range)
  }

  // An empty file gets its one request, and a server that merges by itself answers only to a chunk.
  const needsAnswer = !file.size || (!settings.transport.merge && !remote.stored)
  if (needsAnswer && !plan.next(remote.held)) await send(plan.rangeOf(plan.count - 1))
  const lanes = Math.max(
    1,
    Math.min(settings.concurrency, settings.transport.maxConcurrency ?? Infinity, plan.count),
  )
  await Promise.all(Array.from({ length: lanes }, lane))
  if (failures.length) throw failures.find((error) => !isTransient(error)) ?? failures[0]
}

async function sendChunk(run: Run, chunk: Chunk, progress: Progress): Promise<void> {
  const { transport } = run.settings
  const { remote } = run.job
  const { sizer } = run.plan
  const startedAt = performance.now()
  try {
    const stored = await run.step(
      'chunk',
      (context) => transport.sendChunk({ ...context, chunk, session: remote.session }),
      {
        merges: mayMerge(run),
        // `total` has the encoding's overhead in it; a smaller one is some other request of this step.
        onProgress: (sent, total) =>
          total >= chunk.size && progress.sent(chunk.start, (sent / total) * chunk.size || 0),
      },
    )
    sizer?.succeeded(chunk.size, performance.now() - startedAt)
    remote.held = union([...remote.held, [chunk.start, chunk.end]])
    // In parallel, the answer that names the file need not be the last.
    if (stored && worthOf(stored) >= worthOf(remote.stored)) remote.stored = stored
  } catch (error) {
    if (!(error instanceof UploadError)) throw error
    if (error.code === 'network') sizer?.failed(chunk.size)
    if (error.status !== 413) throw error
    if (!sizer?.refused(chunk.size)) throw new UploadError('chunk-too-large', error.message, error)
  } finally {
    progress.ended(chunk.start)
  }
  throwIfAborted(run.signal)
  run.job.task.retrying = false
  progress.show()
}

function chunkOf({ file, plan, signal }: Run, [start, end]: ByteRange, index: number): Chunk {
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

function worthOf({ url, id, response }: Stored = {}): number {
  return url ? 3 : id != null ? 2 : response ? 1 : 0
}

/** True if the server merges by itself, and one of the chunks now due may be the one that has it do so. */
function mayMerge({ settings, job, file, plan }: Run): boolean {
  const missing = file.size - byteCount(job.remote.held)
  return !settings.transport.merge && missing < (settings.concurrency + 1) * plan.size
}
