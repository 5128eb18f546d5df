import { join } from 'node:path'
import type { Readable } from 'node:stream'
import { isNoSpace, logFailure } from '../../http/errors'
import { createLock } from '../../locks'
import type { Logger } from '../../logger'
import type { Usage } from '../../options'
import { addToUsage, type FileStore } from '../../records'
import type { Folder } from '../folder'
import { Commits, type Change, type Parts } from './commits'
import { Contents, type Content } from './content'
import { FileIndex } from './file-index'
import { checkContent, streamContent } from './open-content'
import { RecordFiles, type DiskRecord } from './record-files'
import { Recovery } from './recovery'

/** The finished files. Reading and deleting also work while the disk has no room for the index. */
export class FinishedFiles implements FileStore<DiskRecord> {
  readonly parts: Parts
  private readonly commits: Commits
  readonly recovery: Recovery
  private readonly recordLock = createLock()

  constructor(
    private readonly folder: Folder,
    private readonly logger: () => Logger,
  ) {
    const contents = new Contents(folder)
    const records = new RecordFiles(folder, contents, logger)
    this.parts = { fence: folder.fence, contents, records, index: new FileIndex(folder) }
    this.commits = new Commits(this.parts)
    this.recovery = new Recovery(folder, this.parts, this.commits)
  }

  async read(id: unknown): Promise<DiskRecord | undefined> {
    await this.restoreIfLost(id)
    return this.parts.records.find(id)
  }

  async open(record: DiskRecord): Promise<Readable | undefined> {
    const path = this.parts.contents.path(record)
    return checkContent(path, record.size) ? streamContent(path) : undefined
  }

  async *list(owner?: string): AsyncGenerator<DiskRecord> {
    const { records, index } = this.parts
    const isIndexed = await this.prepareIndex()
    const ids = isIndexed && owner !== undefined ? index.idsOf(owner) : records.ids()
    yield* this.findEach(ids, owner)
  }

  async usage(owner: string): Promise<Usage> {
    const { records, index } = this.parts
    const isIndexed = await this.prepareIndex()
    if (isIndexed) return this.commits.lock(owner, async () => index.readTotal(owner) ?? this.recount(owner))
    const total = { files: 0, bytes: 0 }
    for await (const { size } of this.findEach(records.ids(), owner)) addToUsage(total, size)
    return total
  }

  findByKey(owner: string, key: string): DiskRecord | undefined {
    const id = this.parts.index.idAt(owner, this.folder.slotOf(owner, key))
    const record = this.parts.records.read(id)
    return record && this.hasContent(record) ? record : undefined
  }

  findByContent(content: Content): DiskRecord | undefined {
    const { records, contents } = this.parts
    if (!contents.isWhole(content)) return undefined
    for (const id of contents.usersOf(contents.path(content))) {
      const record = records.find(id)
      if (record) return record
    }
    return undefined
  }

  hasContent(content: Content): boolean {
    return this.parts.contents.isWhole(content)
  }

  add(record: DiskRecord, source: Change['source']): Promise<void> {
    return this.commits.commit({ kind: 'add', record, source })
  }

  /** `when` has the last word, at a moment when nothing else can change the record. The content may be gone. */
  remove(id: string, when: (record: DiskRecord) => boolean = () => true): Promise<boolean> {
    return this.recordLock(id, async () => {
      const isIndexed = await this.prepareIndex()
      await this.restoreIfLost(id)
      const record = this.parts.records.read(id)
      if (!record || !when(record)) return Boolean(record)
      const isRemoved = !isIndexed && (await this.recovery.removeWithoutIndex(record))
      if (!isRemoved) await this.commits.commit({ kind: 'remove', record })
      return true
    })
  }

  keep(id: string): Promise<boolean> {
    return this.change(id, async (record) => {
      if (record.expiresAt) await this.update(record, { expiresAt: undefined })
    })
  }

  async noteResult(id: string, result: unknown, lifetime = 0): Promise<void> {
    await this.change(id, (record) => {
      // The time runs from when the client hears of the file, however long `onComplete` took.
      const expiresAt = record.expiresAt && Math.max(record.expiresAt, Date.now() + lifetime)
      return this.update(record, { unannounced: undefined, result, expiresAt })
    })
  }

  private async *findEach(ids: AsyncIterable<string>, owner?: string): AsyncGenerator<DiskRecord> {
    for await (const id of ids) {
      const record = this.parts.records.find(id)
      if (record && (owner === undefined || record.owner === owner)) yield record
    }
  }

  private async update(before: DiskRecord, fields: Partial<DiskRecord>): Promise<void> {
    await this.recovery.run()
    await this.commits.commit({ kind: 'update', before, record: { ...before, ...fields } })
  }

  private change(id: string, work: (record: DiskRecord) => Promise<void>): Promise<boolean> {
    return this.recordLock(id, async () => {
      const record = await this.read(id)
      if (record) await work(record)
      return Boolean(record)
    })
  }

  /** Throws for a file that is only in the old journal, until the disk has room for it. */
  private async restoreIfLost(id: unknown): Promise<void> {
    if (this.recovery.journal.lost.has(String(id))) await this.recovery.run()
  }

  /** False if the disk has no room for it. */
  private async prepareIndex(): Promise<boolean> {
    try {
      await this.recovery.run()
    } catch (error) {
      if (!isNoSpace(error)) throw error
      logFailure(this.logger(), error)
      return false
    }
    await this.recovery.indexRestored().catch((error: unknown) => logFailure(this.logger(), error))
    return true
  }

  private async recount(owner: string): Promise<Usage> {
    const { fence, records, index } = this.parts
    const total = { files: 0, bytes: 0 }
    for await (const id of index.idsOf(owner)) {
      const record = records.read(id)
      if (record) addToUsage(total, record.size)
      else if (records.exists(id)) fence.write(join(index.damaged, id))
    }
    index.writeTotal(owner, total)
    return total
  }
}
