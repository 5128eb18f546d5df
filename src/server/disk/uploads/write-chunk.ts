import type { Hash } from 'node:crypto'
import { open, type FileHandle } from 'node:fs/promises'
import { ignore } from '../../../core/abort'
import { overlap, type ByteRange } from '../../../core/ranges'
import { KiB, MiB } from '../../../core/size'
import { badRequest, noSpace } from '../../http/errors'
import type { Fence } from '../fence'
import type { Claim } from './range-claims'

const BATCH_BYTES = MiB
// Syncing along the way keeps the last sync short, and the client waits only for that one.
const SYNC_BYTES = 4 * MiB
// Towards the end of a chunk both steps shrink, down to this, so that little is left for the last sync.
const LEAST_STEP_BYTES = 128 * KiB

/**
 * Writes the claimed parts of a body that starts at `start` and may not pass `limit`, and feeds them to
 * `hash`. Gives the offset at which the body ended, once all is on the disk.
 */
export async function writeChunk(
  fence: Fence,
  path: string,
  [start, limit]: ByteRange,
  claim: Claim,
  hash?: Hash,
): Promise<number> {
  const writer = new BatchWriter(fence, await open(fence.guard(path), 'r+'), limit)
  let position = start
  try {
    claim.silentSince = Date.now()
    for await (const piece of claim.body.pieces) {
      claim.silentSince = Infinity
      const end = position + piece.length
      if (end > limit) throw badRequest('The chunk is too large, or goes past the end of the file')
      for (const range of claim.ranges) {
        if (!overlap(range, [position, end])) continue
        const from = Math.max(range[0], position)
        const bytes = piece.subarray(from - position, range[1] - position)
        hash?.update(bytes)
        await writer.write(bytes, from)
      }
      position = end
      claim.silentSince = Date.now()
    }
    claim.silentSince = Infinity
    await writer.finish()
    return position
  } finally {
    await writer.close()
  }
}

/** Gathers pieces while the batch before is being written. */
class BatchWriter {
  private batch: Buffer[] = []
  private start = 0
  private length = 0
  private unsynced = 0
  private writing: Promise<void> = Promise.resolve()
  private syncing: Promise<unknown> | undefined

  constructor(
    private readonly fence: Fence,
    private readonly file: FileHandle,
    private readonly end: number,
  ) {}

  async write(bytes: Buffer, position: number): Promise<void> {
    if (position !== this.start + this.length || this.length >= this.stepAt(position, BATCH_BYTES)) {
      await this.flush()
      this.start = position
    }
    this.batch.push(bytes)
    this.length += bytes.length
  }

  async finish(): Promise<void> {
    await this.flush()
    await this.writing
    await Promise.all([this.syncing, this.file.datasync()])
  }

  async close(): Promise<void> {
    await this.writing.catch(ignore)
    await this.syncing?.catch(ignore)
    // All that counts is synced, so the response need not wait.
    this.file.close().catch(ignore)
  }

  private stepAt(position: number, most: number): number {
    return Math.min(most, Math.max(LEAST_STEP_BYTES, this.end - position))
  }

  private async flush(): Promise<void> {
    await this.writing
    if (this.length) this.writing = this.writeBatch(this.batch, this.start, this.length)
    this.writing.catch(ignore)
    this.batch = []
    this.length = 0
  }

  private async writeBatch(batch: Buffer[], start: number, length: number): Promise<void> {
    // The file is open already, so no path is there to fail.
    this.fence.check()
    const { bytesWritten } = await this.file.writev(batch, start)
    if (bytesWritten < length) throw noSpace()
    this.unsynced += length
    // `finish` syncs the last batch.
    if (start + length === this.end) return
    if (this.syncing || this.unsynced < this.stepAt(start + length, SYNC_BYTES)) return
    this.unsynced = 0
    // A failed sync stays here for `finish` to meet, since the system reports it only once.
    this.syncing = this.file.datasync().then(() => {
      this.syncing = undefined
    })
    this.syncing.catch(ignore)
  }
}
