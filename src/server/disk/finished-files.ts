import { existsSync } from 'node:fs'
import { readFile, rename, rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { Readable } from 'node:stream'
import { ignore } from '../../core/abort'
import { noContent, notFound, type Failure } from '../http/errors'
import { isId } from '../ids'
import { createLock } from '../locks'
import type { Logger } from '../logger'
import type { Usage } from '../options'
import { deadlineName, parseRecord, type FileStore, type Outcome } from '../records'
import { buildIndex } from './build-index'
import { Contents, openContent, type Content } from './content'
import * as disk from './durable'
import { FileIndex } from './file-index'
import type { Folder } from './folder'
import { GroupJournal } from './group-journal'
import type { DiskRecord } from './record'
import { inTurns } from './turns'
import { UnsyncedFiles, type ContentOf } from './unsynced-files'

/**
 * Finished files: a record for each, its content, and its entries in the index. While these are added or
 * removed, the record lies in `changes/`, so the next start can finish what a crash broke off. Files that come
 * in a group rely on the journal instead.
 */
export class FinishedFiles implements FileStore<DiskRecord> {
  readonly contents: Contents
  readonly index: FileIndex
  readonly journal: GroupJournal
  private readonly unsynced: UnsyncedFiles
  private readonly lock = createLock()

  constructor(
    private readonly folder: Folder,
    private readonly logger: () => Logger,
    private readonly indexed: () => Promise<void>,
  ) {
    this.contents = new Contents(folder.content)
    this.index = new FileIndex(join(folder.index, 'files'))
    this.unsynced = new UnsyncedFiles(folder, this.contents, this.index, (id) => this.pathOf(id))
    this.journal = new GroupJournal(folder.journal, (file) => this.unsynced.pathsOf(file))
  }

  async read(id: unknown): Promise<DiskRecord | undefined> {
    return this.find(id)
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
    for await (const entry of inTurns<string | DiskRecord>(entries)) {
      const record = this.find(typeof entry === 'string' ? entry.replace(/\.json$/, '') : entry.id)
      if (record) yield record
    }
  }

  async usage(owner: string): Promise<Usage> {
    await this.indexed()
    return this.index.usage(owner)
  }

  /** A record whose content is not there counts as absent. */
  find(id: unknown): DiskRecord | undefined {
    const record = isId(id) ? this.readRecord(this.pathOf(id)) : undefined
    return record && record.id === id && existsSync(this.contents.path(record)) ? record : undefined
  }

  findBySlot(owner: string, slot: string): DiskRecord | undefined {
    return this.find(this.index.find(owner, slot)?.id)
  }

  findByContent(content: Content): DiskRecord | undefined {
    for (const id of this.contents.isWhole(content) ? this.contents.usersOf(content) : []) {
      const record = this.find(id)
      if (record) return record
    }
    return undefined
  }

  /** `source` has the verified bytes. Without it, the content must be there already. */
  add(record: DiskRecord, source?: string): Promise<void> {
    const group = this.contents.groupPath(record)
    return this.lock(group, async () => {
      const isHeld = this.contents.isWhole(record)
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

  /** Adds one owner's files with one sync. Gives the failures, by id. */
  addMany(records: DiskRecord[], contentOf: ContentOf): Promise<Map<string, Failure>> {
    const groups = records.map((record) => this.contents.groupPath(record))
    return this.lock.all(groups, async () => {
      const unplaced = { error: noContent() }
      const failures = new Map<string, Failure>(records.map(({ id }) => [id, unplaced]))
      const entries = this.unsynced.entriesOf(records, contentOf)
      try {
        await this.journal.write(entries, () => this.unsynced.addAll(entries, contentOf, failures))
      } finally {
        await this.takeBack(records.filter(({ id }) => failures.has(id) && this.journal.has(id)))
      }
      return failures
    })
  }

  /** `when` has the last word, at a moment when nothing else can change the record. */
  remove(id: string, when: (record: DiskRecord) => boolean = () => true): Promise<boolean> {
    return this.changing(id, async (record) => {
      if (!when(record)) return
      await this.journal.release([record])
      const change = this.changePath(record, 'remove')
      await this.lock(this.contents.groupPath(record), async () => {
        await disk.inFolder(change, () => rename(this.pathOf(id), change))
        await this.erase(record, change)
      })
    })
  }

  keep(id: string): Promise<boolean> {
    return this.changing(id, async (record) => {
      if (record.expiresAt) await this.update([[record, { ...record, expiresAt: undefined }]])
    })
  }

  noteResult(id: string, result: unknown, lifetime?: number): Promise<void> {
    return this.noteResults([{ id, result }], lifetime)
  }

  async noteResults(outcomes: Outcome[], lifetime = 0): Promise<void> {
    await this.indexed()
    const ids = outcomes.map(({ id }) => id)
    await this.lock.all(ids, async () => {
      const changes: [DiskRecord, DiskRecord][] = []
      for await (const { id, result } of inTurns(outcomes)) {
        const record = this.find(id)
        // The time runs from when the client hears of the file, however long `onComplete` took.
        const expiresAt = record?.expiresAt && Math.max(record.expiresAt, Date.now() + lifetime)
        if (record) changes.push([record, { ...record, unannounced: undefined, result, expiresAt }])
      }
      await this.update(changes)
    })
  }

  /** Writes again what a crash has lost of the files in the journal. Nothing may be read before this. */
  async replay(): Promise<void> {
    const owners = new Set<string>()
    for await (const { record, content } of inTurns(this.journal.replay())) {
      this.unsynced.restore(record, content)
      owners.add(record.owner)
    }
    for (const owner of owners) await this.index.distrustTotal(owner)
  }

  /** Builds the index if it is missing, and finishes the changes that a crash broke off. */
  async recover(signal: AbortSignal): Promise<void> {
    const drafter = FileIndex.drafter()
    const add = (name: string, draft: string): void => {
      const path = join(this.folder.files, name)
      const text = name.endsWith('.json') ? disk.readTextSync(path) : undefined
      const record = text && parseRecord<DiskRecord>(text)
      if (!record) {
        if (text !== undefined) this.reportDamage(path)
        return
      }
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
    await Promise.all([
      this.index.add(record.owner, (enter) => enter(record, change)),
      this.markDeadline(record),
    ])
    await disk.inFolder(this.pathOf(record.id), (path) => rename(change, path))
  }

  private async erase(record: DiskRecord, change: string): Promise<void> {
    // By the record's presence, so that one which is damaged can still be restored.
    await this.contents.release(record, (id) => disk.exists(this.pathOf(id)))
    await Promise.all([this.index.remove(record), this.unmarkDeadline(record)])
    await rm(change, { force: true })
  }

  private async settle(change: string): Promise<void> {
    const record = parseRecord<DiskRecord>((await readFile(change, 'utf8').catch(disk.ifUnreadable)) ?? '')
    const isVoid = !record || change.endsWith('.update') || (await disk.exists(this.pathOf(record.id)))
    if (isVoid) return rm(change, { force: true, recursive: true })
    await this.index.distrustTotal(record.owner)
    if (change.endsWith('.add') && this.contents.isWhole(record)) await this.enter(record, change)
    else await this.erase(record, change)
  }

  /** Undoes files that the journal has, but that could not be put in their places. */
  private async takeBack(records: DiskRecord[]): Promise<void> {
    for (const record of records) {
      await rm(this.pathOf(record.id), { force: true }).catch(ignore)
      await this.erase(record, this.changePath(record, 'update')).catch(ignore)
    }
    await this.journal.release(records).catch(ignore)
  }

  /** The journal takes one sync for any number of records, and must see each change to a file that it has. */
  private async update(changes: [before: DiskRecord, after: DiskRecord][]): Promise<void> {
    const [first, second] = changes
    if (!first) return
    if (!second && !this.journal.has(first[0].id)) return this.updateSynced(...first)
    const entries = changes.map(([, record]) => ({ record }))
    await this.journal.write(entries, async () => {
      for await (const change of inTurns(changes)) this.unsynced.update(...change)
    })
  }

  private async updateSynced(record: DiskRecord, updated: DiskRecord): Promise<void> {
    const change = this.changePath(record, 'update')
    await Promise.all([disk.writeSynced(change, JSON.stringify(updated), 'w'), this.markDeadline(updated)])
    await rename(change, this.pathOf(record.id))
    await disk.syncFolder(this.folder.files)
    if (updated.expiresAt !== record.expiresAt) await this.unmarkDeadline(record)
  }

  private async changing(id: string, work: (record: DiskRecord) => Promise<void>): Promise<boolean> {
    await this.indexed()
    return this.lock(id, async () => {
      const record = this.find(id)
      if (record) await work(record)
      return Boolean(record)
    })
  }

  private async markDeadline(record: DiskRecord): Promise<void> {
    if (record.expiresAt) await disk.createEmpty(join(this.index.deadlines, deadlineName(record)))
  }

  private async unmarkDeadline(record: DiskRecord): Promise<void> {
    if (record.expiresAt) await rm(join(this.index.deadlines, deadlineName(record)), { force: true })
  }

  private readRecord(path: string): DiskRecord | undefined {
    const text = disk.readTextSync(path)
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
