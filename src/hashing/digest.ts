import { throwIfAborted } from '../core/abort'

const PROGRESS_INTERVAL_MS = 100

export interface Hasher {
  update(bytes: Uint8Array): unknown
  /** The hex digest. The hasher is not used after this. */
  digest(): string
}

export interface DigestOptions {
  signal?: AbortSignal
  onBytes?(hashed: number): void
}

/** Feeds the pieces of a blob of `size` bytes to a hasher. */
export async function digestPieces(
  pieces: AsyncIterable<Uint8Array>,
  size: number,
  hasher: Hasher,
  { signal, onBytes }: DigestOptions,
): Promise<string> {
  let hashed = 0
  let reportedAt = performance.now()
  for await (const piece of pieces) {
    throwIfAborted(signal)
    hasher.update(piece)
    hashed += piece.length
    if (performance.now() - reportedAt < PROGRESS_INTERVAL_MS) continue
    reportedAt = performance.now()
    onBytes?.(hashed)
  }
  // Some browsers end the stream early, with no error, when the file was cut short on disk.
  if (hashed !== size) throw new Error(`Read ${hashed} of ${size} bytes`)
  return hasher.digest()
}
