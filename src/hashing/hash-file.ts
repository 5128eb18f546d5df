import { throwIfAborted } from '../core/abort'
import { isBlob } from '../core/blobs'
import { messageOf, UploadError } from '../core/error'
import { createLimiter } from '../core/limiter'
import { MiB } from '../core/size'
import type { HashAlgorithm } from '../core/types'
import { parseAlgorithm } from './algorithm'
import type { DigestOptions } from './digest'
import { hashInPage } from './in-page'
import { hashInWorker } from './worker-pool'

/** Options of `hashFile`. */
export interface HashFileOptions {
  /** `'md5'` unless given. */
  algorithm?: HashAlgorithm
  /** Stops the work, and rejects with the signal's reason. */
  signal?: AbortSignal
  /** Gets the share that is done, from 0 to 1. */
  onProgress?(fraction: number): void
}

// Two queues, so that memory is bounded and yet a small blob never waits for large ones.
const MAX_SMALL_SIZE = 16 * MiB
const BLOBS_AT_ONCE = 4
const smallBlobs = /* @__PURE__ */ createLimiter(() => BLOBS_AT_ONCE)
const largeBlobs = /* @__PURE__ */ createLimiter(() => BLOBS_AT_ONCE)

/** The lower-case hex digest of a blob, computed in a worker and in constant memory. */
export async function hashFile(blob: Blob, options: HashFileOptions = {}): Promise<string> {
  if (!isBlob(blob)) throw new TypeError('hashFile needs a File or a Blob')
  const algorithm = parseAlgorithm(options.algorithm, 'algorithm')
  const { signal, onProgress } = options
  const digestOptions = { signal, onBytes: (hashed: number) => onProgress?.(hashed / blob.size) }

  const queue = blob.size > MAX_SMALL_SIZE ? largeBlobs : smallBlobs
  const hash = await queue.run(() => hashInWorkerOrPage(blob, algorithm, digestOptions), signal)
  throwIfAborted(signal)
  onProgress?.(1)
  return hash
}

async function hashInWorkerOrPage(
  blob: Blob,
  algorithm: HashAlgorithm,
  options: DigestOptions,
): Promise<string> {
  try {
    const hash = await hashInWorker(blob, algorithm, options)
    if (hash) return hash
    return await hashInPage(blob, algorithm, options)
  } catch (cause) {
    throwIfAborted(options.signal)
    if (cause instanceof UploadError) throw cause
    throw new UploadError('unreadable', messageOf(cause), { cause })
  }
}
