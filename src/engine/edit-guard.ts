import { sleep } from '../core/abort'
import { UploadError } from '../core/error'
import type { Chunk } from '../core/transport'
import { fingerprint } from '../hashing/fingerprint'
import { hashFile } from '../hashing/hash-file'
import type { LocalFile } from './local-file'

const LOOK_MS = 1000

/**
 * Notices that a file has changed on disk, where the browser does not: Firefox goes on reading, and gives the new
 * bytes. Most edits show in the fingerprint at once. The rest show when the file is hashed again.
 */
export class EditGuard {
  /** Chunks that may leave before the first hash, or after the second, has passed them. */
  private readonly witnesses = new Map<Blob, string>()
  private isHashed = false

  constructor(private readonly file: LocalFile) {}

  /** `isLast`: the server may finish the file with this chunk. */
  async around<T>(chunk: Chunk, isLast: boolean, signal: AbortSignal, send: () => Promise<T>): Promise<T> {
    const { file, witnesses } = this
    const hashAgain = (blob: Blob): Promise<string> => hashFile(blob, { algorithm: file.algorithm, signal })
    const hashing = file.hashQuietly().then((hash) => ((this.isHashed = true), hash))
    hashing.catch(() => undefined)
    await this.compareFingerprint()
    if (isLast) {
      const hash = await hashing
      if (chunk.size < file.size) await expect(hashAgain(file.blob), hash)
      for (const [blob, before] of witnesses) await expect(hashAgain(blob), before)
    }
    const witness =
      chunk.size === file.size ? await hashing : (isLast || !this.isHashed) && (await chunk.hash())
    if (witness) witnesses.set(chunk.blob, witness)

    const sent = new AbortController()
    try {
      const answer = await Promise.race([send(), this.keepLooking(sent.signal)])
      if (isLast) await expect(hashAgain(chunk.blob), witness)
      return answer
    } finally {
      sent.abort()
    }
  }

  /** A request whose file was cut short would stall. */
  private async keepLooking(signal: AbortSignal): Promise<never> {
    for (;;) await sleep(LOOK_MS, signal).then(() => this.compareFingerprint())
  }

  private async compareFingerprint(): Promise<void> {
    await expect(fingerprint(this.file.blob), await this.file.fingerprint())
  }
}

async function expect(reading: Promise<string>, expected: unknown): Promise<void> {
  const found = await reading.catch((cause: unknown) => cause)
  if (found !== expected) throw new UploadError('unreadable', '', { cause: found })
}
