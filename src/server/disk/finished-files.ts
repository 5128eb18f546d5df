import { existsSync } from 'node:fs'
import { readFile, rename, rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { Readable } from 'node:stream'
import { ignore } from '../../core/abort'
import { notFound } from '../http/errors'
import { isId } from '../ids'
import { createLock } from '../locks'
import type { Logger } from '../logger'
import type { Usage } from '../options'
import { deadlineName, parseRecord, type FileRecord, type FileStore } from '../records'
import { buildIndex } from './build-index'
import { Contents, openContent, type Content } from './content'
import * as disk from './durable'
import { FileIndex } from './file-index'
import type { Folder } from './folder'

export interface DiskRecord extends FileRecord {
  /** Stands for the merge key. Without it, the id does. */
  slot?: string
}

/**
 * Finished files: a record for each, its content, and its entries in the index. While these are added or
 * removed, the record lies in `changes/`, so the next start can finish what a crash broke off.
 */
export class FinishedFiles implements FileStore<DiskRecord> {
  readonly contents: Contents
  /** Has a marker for each file that is to expire. */
  readonly deadlines: string
  private readonly index: FileIndex
  private readonly lock = createLock()

  constructor(
    private readonly folder: Folder,
    private readonly logger: () => Logger,
    private readonly indexed: () => Promise<void>,
  ) {
    this.contents = new Contents(folder.content)
    this.index = new FileIndex(join(folder.index, 'files'))
    this.deadlines = join(this.index.root, 'unkept')
  }

  /** A record whose content is not there counts as absent. */
  async read(id: unknown): Promise<DiskRecord | undefined> {
    const record = isId(id) ? await this.readRecord(this.pathOf(id)) : undefined
    return record && record.id === id && (await disk.exists(this.contents.path(record))) ? record : undefined
  }

  async open(record: DiskRecord): Promise<Readable | undefined> {
    return (await openContent(this.contents.path(record), record.size))?.createReadStream()
  }

  async *list(owner?: string): AsyncGenerator<DiskRecord> {
    if (owner !== undefined) await this.indexed()
    const entries =
      owner === undefined
        ? disk.namesIn(this.folder.files)
        : this.index.list(owner, (path) => this.reportDamage(path))
    for await (const entry of entries) {
      const record = await this.read(typeof entry === 'string' ? entry.replace(/\.json$/, '') : entry.id)
      if (record) yield record
    }
  }

  async usage(owner: string): Promise<Usage> {
    await this.indexed()
    return this.index.usage(owner)
  }

  async findBySlot(owner: string, slot: string): Promise<DiskRecord | undefined> {
    return this.read((await this.index.find(owner, slot))?.id)
  }

  async findByContent(content: Content): Promise<DiskRecord | undefined> {
    for (const id of (await this.contents.isWhole(content)) ? await this.contents.usersOf(content) : []) {
      const record = await this.read(id)
      if (record) return record
    }
    return undefined
  }

  /** `source` has the verified bytes. Without it, the content must be there already. */
  add(record: DiskRecord, source?: string): Promise<void> {
    const group = this.contents.groupPath(record)
    return this.lock(group, async () => {
      const isHeld = await this.contents.isWhole(record)
      if (!isHeld && !source) throw notFound('upload')
      const change = this.changePath(record, 'add')
      try {
        await disk.inFolder(change, () => disk.writeSynced(change, JSON.stringify(record), 'w'))
        await this.enter(record, change, isHeld ? undefined : source)
      } catch (error) {
        await this.settle(change).catch(ignore)
        throw error
      }
      await Promise.all([group, dirname(group), this.folder.files].map(disk.syncFolder))
    })
  }

  /** `when` has the last word, at a moment when nothing else can change the record. */
  remove(id: string, when: (record: DiskRecord) => boolean = () => true): Promise<boolean> {
    return this.changing(id, async (record) => {
      if (!when(record)) return
      const change = this.changePath(record, 'remove')
      await this.lock(this.contents.groupPath(record), async () => {
        await disk.inFolder(change, () => rename(this.pathOf(id), change))
        await this.erase(record, change)
      })
    })
  }

  keep(id: string): Promise<boolean> {
    return this.changing(id, async (record) => {
      if (record.expiresAt) await this.update(record, { expiresAt: undefined })
    })
  }

  async noteResult(id: string, result: unknown, lifetime = 0): Promise<void> {
    await this.changing(id, (record) => {
      // The time runs from when the client hears of the file, however long `onComplete` took.
      const expiresAt = record.expiresAt && Math.max(record.expiresAt, Date.now() + lifetime)
      return this.update(record, { unannounced: undefined, result, expiresAt })
    })
  }

  /** Builds the index if it is missing, and finishes the changes that a crash broke off. */
  async recover(signal: AbortSignal): Promise<void> {
    const drafter = FileIndex.drafter()
    const add = (name: string, draft: string): void => {
      const path = join(this.folder.files, name)
      const text = name.endsWith('.json') ? disk.readTextSync(path) : undefined
      const record = text && parseRecord<DiskRecord>(text)
      if (!record) return void (text !== undefined && this.reportDamage(path))
      if (!existsSync(this.contents.path(record))) return
      drafter.add(draft, record, path)
      if (record.expiresAt) disk.createEmptySync(join(draft, 'unkept', deadlineName(record)))
    }
    await buildIndex(this.index.root, this.folder.files, add, signal, drafter.finish)
    for await (const name of disk.namesIn(this.folder.changes))
      await this.settle(join(this.folder.changes, name))
  }

  /** The content goes in first, so that a crash before it leaves the upload whole, and one after it the file. */
  private async enter(record: DiskRecord, change: string, source?: string): Promise<void> {
    await this.contents.add(record, source)
    await Promise.all([this.index.add(record, change), this.markDeadline(record)])
    await disk.inFolder(this.pathOf(record.id), (path) => rename(change, path))
  }

  private async erase(record: DiskRecord, change: string): Promise<void> {
    // By the record's presence, so that one which is damaged can still be restored.
    await this.contents.release(record, (id) => disk.exists(this.pathOf(id)))
    await Promise.all([this.index.remove(record), this.unmarkDeadline(record)])
    await rm(change)
  }

  private async settle(change: string): Promise<void> {
    const record = parseRecord<DiskRecord>((await readFile(change, 'utf8').catch(disk.ifUnreadable)) ?? '')
    const isVoid = !record || change.endsWith('.update') || (await disk.exists(this.pathOf(record.id)))
    if (isVoid) return rm(change, { force: true, recursive: true })
    await this.index.distrustTotal(record.owner)
    if (change.endsWith('.add') && (await this.contents.isWhole(record))) await this.enter(record, change)
    else await this.erase(record, change)
  }

  private async update(record: DiskRecord, fields: Partial<DiskRecord>): Promise<void> {
    const updated = { ...record, ...fields }
    const change = this.changePath(record, 'update')
    await Promise.all([disk.writeSynced(change, JSON.stringify(updated), 'w'), this.markDeadline(updated)])
    await rename(change, this.pathOf(record.id))
    await disk.syncFolder(this.folder.files)
    if (updated.expiresAt !== record.expiresAt) await this.unmarkDeadline(record)
  }

  private async changing(id: string, work: (record: DiskRecord) => Promise<void>): Promise<boolean> {
    await this.indexed()
    return this.lock(id, async () => {
      const record = await this.read(id)
      if (record) await work(record)
      return Boolean(record)
    })
  }

  private async markDeadline(record: DiskRecord): Promise<void> {
    if (record.expiresAt) await disk.createEmpty(join(this.deadlines, deadlineName(record)))
  }

  private async unmarkDeadline(record: DiskRecord): Promise<void> {
    if (record.expiresAt) await rm(join(this.deadlines, deadlineName(record)), { force: true })
  }

  private async readRecord(path: string): Promise<DiskRecord | undefined> {
    const text = await readFile(path, 'utf8').catch(disk.ifUnreadable)
    if (text === undefined) return undefined
    return parseRecord(text) ?? this.reportDamage(path)
  }

  private reportDamage(path: string): undefined {
    this.logger().error(`${path} is damaged. Its file counts as absent until it is restored`)
  }

  private pathOf(id: string): string {
    return join(this.folder.files, `${id}.json`)
  }

  private changePath({ id }: DiskRecord, kind: 'add' | 'update' | 'remove'): string {
    return join(this.folder.changes, `${id}.${kind}`)
  }
}
