import type { Readable } from 'node:stream'
import { notFound } from '../http/errors'
import { whileRequestWaits } from '../http/patience'
import { isId } from '../ids'
import type { Usage } from '../options'
import { parseRecord, type FileStore } from '../records'
import type { Bucket } from './bucket'
import { Deadlines } from './deadlines'
import type { Digests } from './digests'
import { parseEntry, slotOf, type Layout, type Likeness } from './layout'
import type { S3Record } from './record'

// More than one, since an entry may have no record, or a hash that its client made up.
const CANDIDATES = 20

/**
 * Each file has a record, and an entry in its owner's index. The entries find duplicates, and count
 * the files that share some content. There are no locks, so the order of the steps matters.
 */
export class FinishedFiles implements FileStore<S3Record> {
  readonly deadlines: Deadlines

  constructor(
    private readonly bucket: Bucket,
    private readonly layout: Layout,
    private readonly digests: Digests,
  ) {
    this.deadlines = new Deadlines(bucket, layout)
  }

  async read(id: unknown): Promise<S3Record | undefined> {
    return isId(id) ? this.readKey(this.layout.file(id)) : undefined
  }

  open(record: S3Record): Promise<Readable | undefined> {
    return this.bucket.open(this.contentKey(record))
  }

  list(owner?: string): AsyncIterable<S3Record> {
    if (owner === undefined)
      return this.bucket.readEach(this.layout.folder('files'), (key) => this.readKey(key))
    return this.bucket.readEach(this.layout.folder('index', owner), (key) => this.read(parseEntry(key).id))
  }

  /** From two listings, since a total that several handlers change would need a lock. */
  async usage(owner: string): Promise<Usage> {
    const sharers = new Map<string, number>()
    for await (const { key } of this.bucket.list(this.layout.folder('index', owner))) {
      const content = this.layout.content(owner, parseEntry(key).content)
      sharers.set(content, (sharers.get(content) ?? 0) + 1)
    }
    const usage = { files: 0, bytes: 0 }
    for await (const { key, size } of this.bucket.list(this.layout.folder('content', owner))) {
      usage.files += sharers.get(key) ?? 0
      usage.bytes += (sharers.get(key) ?? 0) * size
    }
    return usage
  }

  async hasLookalike(file: Likeness): Promise<boolean> {
    return (await this.bucket.firstKeys(this.layout.index(file), 1)).length > 0
  }

  async findByKey(owner: string, key: string): Promise<S3Record | undefined> {
    const sameSlot = this.layout.folder('files') + slotOf(owner, key)
    for await (const record of this.bucket.readEach(sameSlot, (key) => this.readKey(key)))
      if (record.owner === owner) return record
  }

  /** Only content whose hash is confirmed. If that takes too long, this file is uploaded, and the next one is not. */
  findByContent(file: Likeness, hash: string): Promise<S3Record | undefined> {
    const find = async (): Promise<S3Record | undefined> => {
      for (const entry of await this.bucket.firstKeys(this.layout.index(file, hash), CANDIDATES)) {
        const record = await this.read(parseEntry(entry).id)
        if (record?.hash === hash && (await this.digests.of(record)) === hash) return record
      }
    }
    return whileRequestWaits(find())
  }

  /** Adds a file. Once its entry is there, `isContentSafe` must say that nobody is deleting the content. */
  async add(record: S3Record, isContentSafe: () => Promise<boolean>): Promise<S3Record> {
    await this.bucket.write(this.entryOf(record))
    const isSafe = await isContentSafe()
    // Another handler may have done the same merge meanwhile.
    const twin = await this.read(record.id)
    if (twin) return twin
    if (!isSafe) {
      await this.bucket.remove(this.entryOf(record))
      await this.removeIfUnused(record)
      throw notFound('upload')
    }
    await this.deadlines.mark(record)
    await this.bucket.write(this.layout.file(record.id), record)
    return record
  }

  /** While it is, whoever deletes it will see the entries of those that share its content. */
  isListed(record: S3Record): Promise<boolean> {
    return this.bucket.has(this.entryOf(record))
  }

  /** The record goes after the content, so that a repeat can finish the job. */
  async remove(id: string): Promise<boolean> {
    const record = await this.read(id)
    if (!record) return false
    await this.bucket.remove(this.entryOf(record))
    await this.removeIfUnused(record)
    await this.bucket.remove(this.layout.file(id))
    await this.deadlines.unmark(record)
    return true
  }

  async keep(id: string): Promise<boolean> {
    const record = await this.read(id)
    return record !== undefined && (await this.deadlines.keep(record)) && this.isListed(record)
  }

  async noteResult(id: string, result: unknown): Promise<void> {
    const record = await this.read(id)
    if (!record) return
    await this.bucket.write(this.layout.file(id), { ...record, unannounced: undefined, result })
    // That write must not bring back a file that was being deleted.
    if (!(await this.isListed(record))) await this.remove(id)
  }

  /** Removes the entries for this upload's content that no record stands behind. */
  async removeStrayEntries(upload: Likeness & { id: string }): Promise<void> {
    for await (const { key } of this.bucket.list(this.layout.index(upload))) {
      const { content, id } = parseEntry(key)
      if (content === upload.id && !(await this.bucket.has(this.layout.file(id))))
        await this.bucket.remove(key)
    }
  }

  /** True if the content is gone afterwards. */
  async removeIfUnused(file: Likeness & { content: string }): Promise<boolean> {
    const { owner, content } = file
    for await (const { key } of this.bucket.list(this.layout.index(file)))
      if (parseEntry(key).content === content) return false
    await this.bucket.remove(this.layout.content(owner, content))
    await this.bucket.remove(this.layout.digest(owner, content))
    return true
  }

  contentKey({ owner, content }: S3Record): string {
    return this.layout.content(owner, content)
  }

  private readKey(key: string): Promise<S3Record | undefined> {
    return this.bucket.read(key, (text) => {
      const record = parseRecord<S3Record>(text)
      return isId(record?.content) ? record : undefined
    })
  }

  private entryOf(record: S3Record): string {
    return this.layout.index(record, record.hash, record.content) + record.id
  }
}
