import { throwIfAborted } from '../../core/abort'
import { traitsOf } from '../../core/built-in'
import { UploadError } from '../../core/error'
import { union, type ByteRange } from '../../core/ranges'
import { isTransient } from '../../core/retry'
import type { Chunk, ChunkResult } from '../../core/transport'
import type { HashAlgorithm } from '../../core/types'
import type { Run } from '../../engine/run'
import { hashFile } from '../../hashing/hash-file'
import { check, checkForLostChunks } from './check'

/** Sends what the server lacks. A retry repeats the whole pass over the missing bytes. */
export function sendMissingChunks(run: Run): Promise<void> {
  const { remote, transport, task, turn } = run
  return run.retry('uploading', async (isRepeat) => {
    // The server may have kept part of the broken chunk, or have finished the file with it.
    const isUnsure = remote.plan.byOffset || mayMergeSoon(run) || traitsOf(transport).appends
    if (isRepeat && isUnsure) await check(run)
    if (remote.duplicate || remote.result) {
      task.row.instant = !task.row.loaded && run.file.size > 0
      return
    }
    await turn.whenMaySend(() => sendAll(run))
    const hasLostChunks = await checkForLostChunks(run)
    if (hasLostChunks) await turn.whenMaySend(() => sendAll(run))
  })
}

/** Each lane sends one chunk after another. With one lane, the default, they arrive in order. */
async function sendAll(run: Run): Promise<void> {
  const { file, remote, transport, settings } = run
  const { plan } = remote
  const inFlight = new Set<ByteRange>()
  const errors: unknown[] = []
  const [first] = remote.acknowledged
  // Where chunks can start anywhere, they are numbered as they leave.
  let nextIndex = first?.[0] === 0 ? plan.indexAt(first[1]) : 0

  function nextRange(): ByteRange | undefined {
    return plan.next(union([...remote.acknowledged, ...inFlight]))
  }

  async function send(range: ByteRange): Promise<void> {
    const index = plan.byOffset ? nextIndex : plan.indexAt(range[0])
    nextIndex++
    inFlight.add(range)
    const isLast = !nextRange()
    try {
      await sendChunk(run, createChunk(run, range, index), isLast)
    } catch (error) {
      errors.push(error)
    }
    inFlight.delete(range)
  }

  // After an error no new chunk starts, but those on their way may finish.
  async function runLane(): Promise<void> {
    while (!errors.length) {
      const range = nextRange()
      if (!range) return
      await send(range)
    }
  }

  run.progress.begin()
  // An empty file gets its one request, and a server that merges by itself responds only to a chunk.
  const needsResponse = !file.size || (!transport.merge && !remote.stored)
  if (needsResponse && !nextRange()) await send(plan.rangeOf(plan.count - 1))
  const lanes = Math.max(1, Math.min(settings.concurrency, transport.maxConcurrency ?? Infinity, plan.count))
  await Promise.all(Array.from({ length: lanes }, runLane))
  if (errors.length) throw errors.find((error) => !isTransient(error)) ?? errors[0]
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
    const fraction = total ? sent / total : 0
    progress.sent(chunk.start, fraction * chunk.size)
  }

  async function send(): Promise<ChunkResult | void> {
    const startedAt = performance.now()
    const returned = await run.step(
      'chunk',
      (context) => transport.sendChunk({ ...context, chunk, session: remote.session }),
      { merges: isLast || mayMergeSoon(run), signal, onProgress },
    )
    sizer?.succeeded(chunk.size, performance.now() - startedAt)
    return returned
  }

  try {
    // A file in a group is sent from memory, where it cannot change.
    const guard = run.turn.group ? undefined : file.editGuard
    const returned = guard ? await guard.around(chunk, isLast, signal, send) : await send()
    remote.acknowledge(chunk, returned)
  } catch (error) {
    if (!(error instanceof UploadError)) throw error
    // A request that took too long for a gateway may pass if it is smaller.
    if (error.code === 'network' || error.status === 408 || error.status === 504) sizer?.failed(chunk.size)
    if (error.status !== 413) throw error
    const hasShrunk = sizer?.refused(chunk.size)
    if (!hasShrunk) throw new UploadError('chunk-too-large', error.message, error)
  } finally {
    progress.ended(chunk.start)
  }
  throwIfAborted(run.signal)
  run.report('uploading', false)
  progress.show()
}

function createChunk({ file, remote, signal }: Run, [start, end]: ByteRange, index: number): Chunk {
  const { plan } = remote
  const hashes: Partial<Record<HashAlgorithm, Promise<string>>> = {}
  let slice: Blob | undefined

  // On demand: a slice costs a call to the browser's process, and a file that goes whole needs none.
  function blob(): Blob {
    slice ??= file.blob.slice(start, end, file.type)
    return slice
  }

  function hash(algorithm = file.algorithm): Promise<string> {
    hashes[algorithm] ??= hashFile(blob(), { algorithm, signal })
    return hashes[algorithm]
  }

  const chunksAfterIt = Math.ceil((file.size - end) / plan.size)
  return {
    index,
    start,
    end,
    size: end - start,
    nominalSize: plan.size,
    count: plan.byOffset ? index + 1 + chunksAfterIt : plan.count,
    get blob() {
      return blob()
    },
    hash,
  }
}

/** True if the server merges by itself, and may do so with one of the chunks that are due now. */
function mayMergeSoon({ transport, settings, remote }: Run): boolean {
  return !transport.merge && remote.missingBytes < (settings.concurrency + 1) * remote.plan.size
}
