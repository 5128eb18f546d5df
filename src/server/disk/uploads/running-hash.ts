import { createHash, type Hash } from 'node:crypto'
import { open } from 'node:fs/promises'
import { MiB } from '../../../core/size'
import type { HashAlgorithm } from '../../../core/types'
import { HttpError } from '../../http/errors'

/**
 * The hash of the bytes that an upload holds from its start. Chunks in order are hashed as they
 * arrive; others, and those from before a restart, are read back beside the upload.
 */
export class RunningHash {
  private hash: Hash
  private position = 0
  private reading: Promise<void> | undefined

  constructor(
    algorithm: HashAlgorithm,
    private readonly path: string,
    private readonly heldFromStart: () => number,
  ) {
    this.hash = createHash(algorithm)
  }

  /** A copy to feed a chunk to, if that is the next one. A broken chunk then spoils nothing. */
  forkAt(offset: number): Hash | undefined {
    return offset === this.position ? this.hash.copy() : undefined
  }

  adopt(fork: Hash, position: number): void {
    this.hash = fork
    this.position = position
  }

  async catchUp(): Promise<void> {
    while (this.position < this.heldFromStart()) {
      this.reading ??= this.readBack().finally(() => {
        this.reading = undefined
      })
      await this.reading
    }
  }

  async digest(): Promise<string> {
    await this.catchUp()
    return this.hash.copy().digest('hex')
  }

  private async readBack(): Promise<void> {
    const file = await open(this.path, 'r')
    const buffer = Buffer.allocUnsafe(MiB)
    try {
      while (this.position < this.heldFromStart()) {
        const left = this.heldFromStart() - this.position
        const { bytesRead } = await file.read(buffer, 0, Math.min(left, MiB), this.position)
        if (!bytesRead) throw new HttpError(422, 'corrupt', 'The stored bytes were cut short')
        this.hash.update(buffer.subarray(0, bytesRead))
        this.position += bytesRead
      }
    } finally {
      await file.close()
    }
  }
}
