import { throwIfAborted } from '../../core/abort'
import { compressedOf, traitsOf } from '../../core/built-in'
import type { ChunkSizer } from '../../core/chunk-sizer'
import { UploadError } from '../../core/error'
import type { ByteRange } from '../../core/ranges'
import type { Chunk, ChunkResult, TransportContext } from '../../core/transport'
import type { HashAlgorithm, MaybePromise } from '../../core/types'
import type { Run } from '../../engine/run'
import { hashFile } from '../../hashing/hash-file'

interface ChunkOptions {
  /** True if no other chunk is left to start. */
  isLast: boolean
  /** Cuts the chunk off. */
  signal: AbortSignal
  /** What has chosen the chunk's size, and learns from its outcome. */
  sizer: ChunkSizer | undefined
}

/** Sends one chunk through the transport, and notes what the server has confirmed. */
export async function sendChunk(
  run: Run,
  chunk: Chunk,
  { isLast, signal, sizer }: ChunkOptions,
): Promise<void> {
  const { file, remote, transport, progress } = run
  const body = compressedOf(chunk) ?? chunk
  let hasEnded = false

  function showProgress(bytes: number): void {
    if (hasEnded || run.signal.aborted) return
    run.report('uploading', false)
    progress.sent(chunk.start, bytes)
  }

  function onRequestProgress(sent: number, total: number): void {
    // `total` has the encoding's overhead in it; a smaller one is some other request of this step.
    if (total < body.size) return
    const fraction = total ? sent / total : 0
    showProgress(fraction * chunk.size)
  }

  function onTransportProgress(given: number): void {
    const bytes = Math.min(given, chunk.size)
    // Also false for NaN, which is what an SDK's share of an empty file comes to.
    const isProgress = bytes > 0
    if (!isProgress) return
    progress.reported(chunk.start, bytes)
    showProgress(bytes)
  }

  function callTransport(context: TransportContext): MaybePromise<ChunkResult | void> {
    remote.beginRequest()
    return transport.sendChunk({
      ...context,
      chunk,
      session: remote.session,
      onProgress: onTransportProgress,
    })
  }

  async function send(): Promise<ChunkResult | void> {
    const startedAt = performance.now()
    const merges = isLast || mayMergeSoon(run)
    const returned = await run.step('chunk', callTransport, { merges, signal, onProgress: onRequestProgress })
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
    if (error.status !== 413 || traitsOf(transport).sendsWhole) throw error
    const hasShrunk = sizer?.refused(chunk.size)
    if (!hasShrunk) throw new UploadError('chunk-too-large', error.message, error)
  } finally {
    hasEnded = true
    progress.ended(chunk.start)
  }
  throwIfAborted(run.signal)
  run.report('uploading', false)
  progress.show()
}

export function createChunk(
  { file, remote }: Run,
  [start, end]: ByteRange,
  index: number,
  signal: AbortSignal,
): Chunk {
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
export function mayMergeSoon({ transport, settings, remote }: Run): boolean {
  return !transport.merge && remote.missingBytes < (settings.concurrency + 1) * remote.plan.size
}
