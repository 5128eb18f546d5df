import { throwIfAborted } from '../core/abort'
import { isBlob } from '../core/blobs'
import { messageOf, UploadError } from '../core/error'
import { createLimiter } from '../core/limiter'
import { MiB } from '../core/size'
import type { HashAlgorithm } from '../core/types'
import { parseAlgorithm } from './algorithm'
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
const SMALL = 16 * MiB
const smallBlobs = /* @__PURE__ */ createLimiter(() => 4)
const largeBlobs = /* @__PURE__ */ createLimiter(() => 4)

/** The lower-case hex digest of a blob, computed in a worker and in constant memory. */
export async function hashFile(blob: Blob, options: HashFileOptions = {}): Promise<string> {
  if (!isBlob(blob)) throw new TypeError('hashFile needs a File or a Blob')
  const algorithm = parseAlgorithm(options.algorithm, 'algorithm')
  const { signal, onProgress } = options
  const digestOptions = { signal, onBytes: (hashed: number) => onProgress?.(hashed / blob.size) }

  const hash = await (blob.size > SMALL ? largeBlobs : smallBlobs).run(async () => {
    try {
      const fromWorker = await hashInWorker(blob, algorithm, digestOptions)
      return fromWorker ?? (await hashInPage(blob, algorithm, digestOptions))
    } catch (cause) {
      throwIfAborted(signal)
      throw cause instanceof UploadError ? cause : new UploadError('unreadable', messageOf(cause), { cause })
    }
  }, signal)
  throwIfAborted(signal)
  onProgress?.(1)
  return hash
}
