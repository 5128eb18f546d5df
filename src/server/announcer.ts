import { HttpError, isRefusal } from './http/errors'
import { createLock } from './locks'
import type { FileRecord, FileStore, Merge, MergeRequest } from './records'

/** The end of a merge, in every store: the app hears of the file once, and may refuse it. */
export class Announcer<Stored extends FileRecord> {
  private readonly lock = createLock()
  private readonly mergingKeys = new Set<string>()
  private readonly announcingIds = new Set<string>()

  constructor(private readonly files: FileStore<Stored>) {}

  isMerging(request: MergeRequest): boolean {
    return this.mergingKeys.has(keyOf(request))
  }

  /** Such a file must not expire. */
  isAnnouncing(id: string): boolean {
    return this.announcingIds.has(id)
  }

  /** `findOrMake` gives the file of this merge's key. Merges with one key take turns. */
  merge(merge: Merge<Stored>, findOrMake: () => Promise<Stored>): Promise<Stored> {
    const key = keyOf(merge)
    return this.lock(key, async () => {
      this.mergingKeys.add(key)
      try {
        return await this.announce(await findOrMake(), merge)
      } finally {
        this.mergingKeys.delete(key)
      }
    })
  }

  private async announce(record: Stored, { announce, lifetime }: Merge<Stored>): Promise<Stored> {
    if (!record.unannounced || !announce) return record
    this.announcingIds.add(record.id)
    try {
      const result = await announce(record)
      await this.files.noteResult(record.id, result, lifetime)
      return { ...record, result }
    } catch (error) {
      if (isRefusal(error)) await this.files.remove(record.id)
      throw error
    } finally {
      this.announcingIds.delete(record.id)
    }
  }
}

function keyOf({ owner, key, uploadId }: MergeRequest): string {
  return JSON.stringify([owner, key ?? uploadId])
}

export function checkSameHash(earlier: FileRecord | undefined, hash: string): void {
  if (earlier && earlier.hash !== hash)
    throw new HttpError(409, 'conflict', 'This was merged with another hash')
}
