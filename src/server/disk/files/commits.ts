import { sep } from 'node:path'
import { BatchQueue, type Job } from '../../batch-queue'
import { isNoSpace, noContent } from '../../http/errors'
import { createLock } from '../../locks'
import { addToUsage } from '../../records'
import { eachInTurns, inTurns } from '../../turns'
import type { Fence } from '../fence'
import { syncAll } from '../sync'
import type { Contents } from './content'
import type { FileIndex } from './file-index'
import type { DiskRecord, RecordFiles } from './record-files'

/** The parts of the folder that a finished file has. */
export interface Parts {
  fence: Fence
  records: RecordFiles
  contents: Contents
  index: FileIndex
}

export interface Change {
  kind: 'add' | 'update' | 'remove'
  record: DiskRecord
  /** The record that an update replaces. */
  before?: DiskRecord
  /** The verified bytes of a new file. Without them, its content must be stored already. */
  source?: { path: string; isSynced: boolean }
}

type Commit = Job<Change, void>

/**
 * The one way in which files are added, changed and removed. An owner's changes that wait together are one batch:
 * write the drafts, sync them, rename them, sync the folders. The rename of its record decides a change. Until all
 * else agrees with that, the record lies in `changes`, where the next start finds it.
 */
export class Commits {
  /** Is held while an owner's files change. */
  readonly lock = createLock()
  private readonly queue = new BatchQueue<Change, void>((owner, commits) =>
    this.runBatch(owner, [...commits]),
  )

  constructor(private readonly parts: Parts) {}

  /** Ends once the change is durable. A file that fails to be added leaves nothing. */
  commit(change: Change): Promise<void> {
    return this.queue.add(change.record.owner, change)
  }

  draftOf({ kind, record }: Change): string {
    return `${this.parts.fence.changes}${sep}${record.id}.${kind}`
  }

  /** Makes all that is derived from a record. */
  derive(record: DiskRecord): void {
    this.parts.contents.addUser(record)
    this.parts.index.add(record)
  }

  /** The record moves last, so a crash leaves a file whole, or a draft that says what to finish. */
  apply(change: Change): void {
    const { fence, records, contents, index } = this.parts
    const { kind, record, source } = change
    const draft = this.draftOf(change)
    const path = records.path(record.id)
    if (kind === 'remove') return this.removeRecord(path, draft)
    if (kind === 'add') this.derive(record)
    else index.addDeadline(record)
    if (kind === 'update' || contents.isWhole(record)) return fence.rename(draft, path)

    if (!source) throw noContent()
    // This also replaces damaged content, which mends the files that use it.
    fence.rename(source.path, contents.path(record))
    try {
      fence.rename(draft, path)
    } catch (error) {
      // An upload keeps its bytes.
      fence.rename(contents.path(record), source.path)
      throw error
    }
  }

  /** Removes the draft, and what was derived from a record that is not there. */
  async cleanUp(change: Change): Promise<void> {
    const { fence, records, contents, index } = this.parts
    const { record } = change
    if (!records.exists(record.id)) {
      await contents.removeUser(contents.path(record), record.id, records.exists)
      index.remove(record)
    }
    fence.remove(this.draftOf(change))
  }

  /** Gives the commits whose drafts are durable, and fails the others. */
  private async writeDrafts(commits: Commit[]): Promise<Commit[]> {
    const { fence } = this.parts
    const written: Commit[] = []
    const unsynced: string[] = []
    const fail = ({ item, reject }: Commit, error: unknown): void => {
      fence.remove(this.draftOf(item))
      reject(error)
    }

    await eachInTurns(commits, (commit) => {
      const { record, source } = commit.item
      const draft = this.draftOf(commit.item)
      try {
        fence.write(draft, JSON.stringify(record))
      } catch (error) {
        return fail(commit, error)
      }
      written.push(commit)
      unsynced.push(draft)
      if (source && !source.isSynced) unsynced.push(source.path)
    })
    try {
      await syncAll(unsynced)
      return written
    } catch (error) {
      await eachInTurns(written, (commit) => fail(commit, error))
      return []
    }
  }

  private removeRecord(path: string, draft: string): void {
    try {
      this.parts.fence.rename(path, draft)
    } catch (error) {
      if (!isNoSpace(error)) throw error
      // Even a name may need room. Without the draft, a crash leaves unused content until the index is built again.
      this.parts.fence.remove(path)
    }
  }

  private async runBatch(owner: string, commits: Commit[]): Promise<void> {
    const drafted = await this.writeDrafts(commits.filter(({ item }) => item.kind !== 'remove'))
    const ready = [...commits.filter(({ item }) => item.kind === 'remove'), ...drafted]
    if (ready.length) await this.lock(owner, () => this.finishAll(owner, ready))
  }

  private async finishAll(owner: string, commits: Commit[]): Promise<void> {
    const { index } = this.parts
    const failures = new Map<Change, unknown>()
    const changes = commits.map(({ item }) => item)
    // The total is missing while it may be wrong.
    let total = index.readTotal(owner)
    index.removeTotal(owner)
    try {
      await this.applyAll(changes, failures)
    } catch (error) {
      for (const change of changes) failures.set(change, error)
      total = undefined
    }
    const leftOver = changes.filter((change) => change.kind === 'remove' || failures.has(change))
    for await (const change of inTurns(leftOver)) await this.cleanUp(change)
    const applied = changes.filter((change) => !failures.has(change))
    await eachInTurns(applied, ({ kind, record, before }) => {
      if (total && kind !== 'update') addToUsage(total, record.size, kind === 'add' ? 1 : -1)
      if (before && before.expiresAt !== record.expiresAt) index.removeDeadline(before)
    })
    if (total) index.writeTotal(owner, total)
    for (const { item, resolve, reject } of commits) {
      if (failures.has(item)) reject(failures.get(item))
      else resolve()
    }
  }

  /** Puts the error of each change that fails alone in `failures`. */
  private async applyAll(changes: Change[], failures: Map<Change, unknown>): Promise<void> {
    const { fence, records, contents } = this.parts
    await eachInTurns(changes, (change) => {
      try {
        this.apply(change)
      } catch (error) {
        failures.set(change, error)
      }
    })

    const added = changes.filter((change) => change.kind === 'add' && !failures.has(change))
    const folders = added.flatMap(({ record }) => [contents.groupPath(record), contents.root])
    try {
      await syncAll([records.root, ...folders])
    } catch (error) {
      for (const change of added) fence.rename(records.path(change.record.id), this.draftOf(change))
      throw error
    }
  }
}
