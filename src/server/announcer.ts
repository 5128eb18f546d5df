import { HttpError, isRefusal } from './http/errors'
import { createLock } from './locks'
import type { FileRecord, FileStore, Merge, Outcome } from './records'

/** The end of a merge, in every store: the app hears of the file once, and may refuse it. */
export class Announcer<Stored extends FileRecord> {
  private readonly lock = createLock()
  private readonly underWay = new Set<string>()

  constructor(private readonly files: FileStore<Stored>) {}

  /** Such a file must not expire. */
  isAnnouncing(id: string): boolean {
    return this.underWay.has(id)
  }

  /** `findOrFinish` gives the file of this merge's key. Merges with one key take turns. */
  merge(
    merge: Merge<Stored>,
    findOrFinish: () => Promise<Stored>,
    note = ({ id, result }: Outcome): Promise<void> => this.files.noteResult(id, result, merge.lifetime),
  ): Promise<Stored> {
    const { owner, key, uploadId, announce } = merge
    return this.lock(JSON.stringify([owner, key ?? uploadId]), async () => {
      const record = await findOrFinish()
      if (!record.unannounced || !announce) return record
      this.underWay.add(record.id)
      try {
        const result = await announce(record)
        await note({ id: record.id, result })
        return { ...record, result }
      } catch (error) {
        if (isRefusal(error)) await this.files.remove(record.id)
        throw error
      } finally {
        this.underWay.delete(record.id)
      }
    })
  }
}

export function checkSameHash(earlier: FileRecord | undefined, hash: string): void {
  if (earlier && earlier.hash !== hash)
    throw new HttpError(409, 'conflict', 'This was merged with another hash')
}
