import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Failure } from '../http/errors'
import { deadlineName } from '../records'
import type { Contents } from './content'
import { inFolderSync, readTextSync } from './durable'
import type { FileIndex } from './file-index'
import type { Folder } from './folder'
import type { Likeness } from './group-journal'
import type { FileEntry } from './journal-segment'
import type { DiskRecord } from './record'
import { inTurns } from './turns'

/** The verified bytes for a content's path, if its group has brought them. */
export type ContentOf = (path: string) => Buffer | undefined

/** Puts files in their places, synchronously and with no sync. Only for what the journal has already. */
export class UnsyncedFiles {
  constructor(
    private readonly folder: Folder,
    private readonly contents: Contents,
    private readonly index: FileIndex,
    readonly recordPath: (id: string) => string,
  ) {}

  /** All that a sync has to reach before the journal may forget the file. */
  pathsOf(file: Likeness): string[] {
    const held = [this.contents.path(file), this.recordPath(file.id), this.index.entryPath(file)]
    return [...held, ...held.map(dirname), this.folder.content, this.index.root]
  }

  /** For the journal, with each new content once. A file whose content is nowhere is left out. */
  entriesOf(records: DiskRecord[], contentOf: ContentOf): FileEntry[] {
    const coming = new Set<string>()
    return records.flatMap((record): FileEntry[] => {
      const path = this.contents.path(record)
      if (coming.has(path) || this.contents.isWhole(record)) return [{ record }]
      const content = contentOf(path)
      if (content) coming.add(path)
      return content ? [{ record, content }] : []
    })
  }

  /** Adds one owner's files. Each leaves `failures` once it is in its place, or gets its error there. */
  async addAll(entries: FileEntry[], contentOf: ContentOf, failures: Map<string, Failure>): Promise<void> {
    if (!entries[0]) return
    await this.index.add(entries[0].record.owner, async (enter) => {
      for await (const { record, content } of inTurns(entries)) {
        try {
          const path = this.contents.path(record)
          mkdirSync(dirname(path), { recursive: true })
          writeFileSync(`${path}.${record.id}`, '')
          // The file that was to bring this content may have failed.
          if (content || !this.contents.isWhole(record)) writeFileSync(path, contentOf(path)!)
          this.writeRecord(record)
          this.markDeadline(record)
          enter(record, this.recordPath(record.id))
          failures.delete(record.id)
        } catch (error) {
          failures.set(record.id, { error })
        }
      }
    })
  }

  update(before: DiskRecord, after: DiskRecord): void {
    if (after.expiresAt !== before.expiresAt) this.markDeadline(after)
    this.writeRecord(after)
    if (before.expiresAt && after.expiresAt !== before.expiresAt)
      rmSync(this.deadlinePath(before), { force: true })
  }

  /** Writes again what is missing or spoilt. Content that the journal has only in part was never acknowledged. */
  restore(record: DiskRecord, content?: Buffer): void {
    const path = this.contents.path(record)
    const isSound = content && createHash(record.algorithm).update(content).digest('hex') === record.hash
    if (isSound && !(this.contents.isWhole(record) && readFileSync(path).equals(content)))
      inFolderSync(path, () => writeFileSync(path, content))
    if (!this.contents.isWhole(record)) return
    writeFileSync(`${path}.${record.id}`, '')
    if (readTextSync(this.recordPath(record.id)) !== JSON.stringify(record)) this.writeRecord(record)
    // A missing index is about to be built from the records.
    if (!existsSync(this.index.root)) return
    this.markDeadline(record)
    this.index.restore(record, this.recordPath(record.id))
  }

  /** By way of a draft, so that no reader sees half of it. */
  private writeRecord(record: DiskRecord): void {
    const draft = join(this.folder.changes, `${record.id}.update`)
    inFolderSync(draft, () => writeFileSync(draft, JSON.stringify(record)))
    inFolderSync(this.recordPath(record.id), (path) => renameSync(draft, path))
  }

  private markDeadline(record: DiskRecord): void {
    if (record.expiresAt) inFolderSync(this.deadlinePath(record), (path) => writeFileSync(path, ''))
  }

  private deadlinePath(record: DiskRecord): string {
    return join(this.index.deadlines, deadlineName(record))
  }
}
