import { newId } from '../ids'
import { deadlineName, parseDeadline, type FileRecord } from '../records'
import type { Bucket } from './bucket'
import type { Layout } from './layout'

// No handler is still acting on a claim of this age.
const STALE_CLAIM_MS = 3_600_000

export type Deadline = Pick<FileRecord, 'id' | 'expiresAt'>

/**
 * A marker for each file that is to expire; keeping the file removes it. There are no locks, so a sweep
 * writes a claim and then looks for the marker, and `keep` removes the marker and then looks for a claim.
 */
export class Deadlines {
  constructor(
    private readonly bucket: Bucket,
    private readonly layout: Layout,
  ) {}

  async mark(file: Deadline): Promise<void> {
    if (file.expiresAt) await this.bucket.write(this.markerOf(file))
  }

  async unmark(file: Deadline): Promise<void> {
    if (file.expiresAt) await this.bucket.remove(this.markerOf(file))
  }

  /** False if a sweep may be deleting the file. */
  async keep(file: Deadline): Promise<boolean> {
    await this.unmark(file)
    return !file.expiresAt || !(await this.bucket.firstKeys(`${this.markerOf(file)}.`, 1)).length
  }

  /** Calls `expire`, which gives false to put it off, for each file that is due. Gives the time of the next. */
  async sweep(expire: (file: Deadline) => Promise<boolean>, signal: AbortSignal): Promise<number> {
    const folder = this.layout.folder('unkept')
    for await (const { key, modifiedAt } of this.bucket.list(folder)) {
      signal.throwIfAborted()
      const file = parseDeadline(key.slice(folder.length))
      if (!file) continue
      if (file.expiresAt > Date.now()) return file.expiresAt
      if (key === this.markerOf(file)) await this.claiming(key, () => expire(file))
      else if (Date.now() - modifiedAt > STALE_CLAIM_MS) await this.bucket.remove(key)
    }
    return Infinity
  }

  private async claiming(marker: string, expire: () => Promise<boolean>): Promise<void> {
    const claim = `${marker}.${newId()}`
    await this.bucket.write(claim)
    try {
      if ((await this.bucket.has(marker)) && (await expire())) await this.bucket.remove(marker)
    } finally {
      await this.bucket.remove(claim)
    }
  }

  private markerOf(file: Deadline): string {
    return this.layout.folder('unkept') + deadlineName(file)
  }
}
