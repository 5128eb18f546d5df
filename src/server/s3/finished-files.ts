import type { Description } from '../description'
import { notFound } from '../http/errors'
import type { Bucket } from './bucket'
import { isId, type Layout, type Likeness } from './layout'

// More than one, since a handler that was stopped halfway can leave an entry that has no record.
const CANDIDATES = 20

/** A finished file, as it is stored. */
export interface FileRecord extends Likeness, Pick<Description, 'name' | 'type' | 'path' | 'data'> {
  id: string
  hash: string
  /** The id of the content, which duplicates share. */
  content: string
  /** True until `onComplete` has returned. */
  unannounced?: boolean
  result?: unknown
}

/**
 * Each file has a record, and an entry in its owner's index. The entries find duplicates, and count
 * the files that share some content. There are no locks, so the order of the steps matters.
 */
export class FinishedFiles {
  constructor(
    private readonly bucket: Bucket,
    private readonly layout: Layout,
  ) {}

  async read(id: unknown): Promise<FileRecord | undefined> {
    return isId(id) ? this.bucket.read(this.layout.file(id)) : undefined
  }

  async hasLookalike(file: Likeness): Promise<boolean> {
    return (await this.bucket.list(this.layout.index(file), 1)).length > 0
  }

  async findByContent(file: Likeness, hash: string): Promise<FileRecord | undefined> {
    for (const entry of await this.bucket.list(this.layout.index(file, hash), CANDIDATES)) {
      const record = await this.read(entry.split('/').at(-1))
      if (record?.hash === hash) return record
    }
  }

  /** Adds a file whose content is new, or is that of `original`. */
  async add(record: FileRecord, original?: FileRecord): Promise<void> {
    await this.bucket.write(this.entryOf(record), {})
    // If the original is still listed now, whoever deletes it will see this entry, and keep the content.
    if (original && (await this.bucket.sizeOf(this.entryOf(original))) === undefined) {
      await this.release(record)
      throw notFound('upload')
    }
    await this.update(record)
  }

  update(record: FileRecord): Promise<void> {
    return this.bucket.write(this.layout.file(record.id), record)
  }

  /** The record goes last, so that a repeat can finish the job. */
  async remove(record: FileRecord): Promise<void> {
    await this.release(record)
    await this.bucket.remove(this.layout.file(record.id))
  }

  contentKey({ owner, content }: FileRecord): string {
    return this.layout.content(owner, content)
  }

  private async release(record: FileRecord): Promise<void> {
    await this.bucket.remove(this.entryOf(record))
    const sharers = await this.bucket.list(this.layout.index(record, record.hash, record.content), 1)
    if (!sharers.length) await this.bucket.remove(this.contentKey(record))
  }

  private entryOf(record: FileRecord): string {
    return this.layout.index(record, record.hash, record.content) + record.id
  }
}
