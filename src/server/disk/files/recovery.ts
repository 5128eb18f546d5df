import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { once } from '../../../core/once'
import { isNoSpace, noSpace } from '../../http/errors'
import { createLock } from '../../locks'
import type { Usage } from '../../options'
import { addToUsage, parseRecord } from '../../records'
import { inTurns } from '../../turns'
import type { Folder } from '../folder'
import { namesIn, readText } from '../read'
import { syncAll } from '../sync'
import type { Change, Commits, Parts } from './commits'
import { OldJournal } from './old-journal'
import type { DiskRecord } from './record-files'

/** Makes all else agree with the records: after a crash, a restore or an upgrade. */
export class Recovery {
  readonly journal: OldJournal
  /** Nothing may be read before this. It does not fail on a full disk. */
  readonly replay = once(() => this.journal.replay())
  /** Nothing may be committed before this. It reads the records only if the index has to be built. */
  readonly run = once(() => this.lock('', () => this.recover()))
  private readonly lock = createLock()

  constructor(
    private readonly folder: Folder,
    private readonly parts: Parts,
    private readonly commits: Commits,
  ) {
    this.journal = new OldJournal(folder.directory, parts)
  }

  /** Frees space for an index that does not fit. False if the index has been built meanwhile. */
  removeWithoutIndex(record: DiskRecord): Promise<boolean> {
    const { fence, records, contents, index } = this.parts
    return this.lock('', async () => {
      if (existsSync(index.complete) || !records.exists(record.id)) return false
      // The draft stays, and keeps the old journal from writing the record again.
      fence.rename(records.path(record.id), this.commits.draftOf({ kind: 'remove', record }))
      await syncAll([records.root])
      // The markers cannot be trusted yet.
      const path = contents.path(record)
      if ([...this.journal.lost.values()].includes(path)) return true
      for await (const id of records.ids()) {
        const other = records.find(id)
        if (other && contents.path(other) === path) return true
      }
      if (!contents.usersOf(path).some(records.exists)) await fence.removeAll(path)
      return true
    })
  }

  /** Puts the records that were damaged, and are whole again, back in the index. */
  async indexRestored(): Promise<void> {
    const { fence, records, index } = this.parts
    if (!existsSync(index.damaged)) return
    for await (const id of namesIn(index.damaged)) {
      const marker = join(index.damaged, id)
      const owner = parseRecord(readText(records.path(id)) ?? '')?.owner
      if (!records.exists(id)) fence.remove(marker)
      if (owner === undefined) continue
      await this.commits.lock(owner, async () => {
        const record = records.read(id)
        if (!record) return
        index.removeTotal(owner)
        this.commits.derive(record)
        fence.remove(marker)
      })
    }
  }

  private async recover(): Promise<void> {
    const { fence, records, contents, index } = this.parts
    await this.replay()
    if (this.journal.lost.size) await this.journal.replay()
    if (this.journal.lost.size) throw noSpace()
    await this.journal.remove()
    await this.folder.writeVersion()

    const isIndexed = existsSync(index.complete)
    if (!isIndexed) await this.buildIndex()
    for await (const name of namesIn(fence.changes)) await this.finishChange(name)
    // A process that was killed may have renamed a record, and no more.
    await syncAll([records.root, contents.root])
    if (isIndexed) return
    await contents.removeUnused(records.exists)
    fence.write(index.complete)
  }

  private async buildIndex(): Promise<void> {
    const { fence, records, contents, index } = this.parts
    await fence.removeAll(index.root)
    const totals = new Map<string, Usage>()
    for await (const id of records.ids()) {
      const record = records.read(id)
      if (!record) {
        fence.write(join(index.damaged, id))
        continue
      }
      if (!existsSync(contents.path(record))) {
        records.setAside(id)
        continue
      }
      this.commits.derive(record)
      const total = totals.get(record.owner) ?? { files: 0, bytes: 0 }
      addToUsage(total, record.size)
      totals.set(record.owner, total)
    }
    for await (const [owner, total] of inTurns(totals)) index.writeTotal(owner, total)
  }

  /** A new file whose content has been moved in is made, since its upload no longer has the bytes. */
  private async finishChange(name: string): Promise<void> {
    const { fence, records, contents, index } = this.parts
    const path = join(fence.changes, name)
    const kind = /\.(add|remove)$/.exec(name)?.[1] as Change['kind'] | undefined
    const record = kind && parseRecord<DiskRecord>(readText(path) ?? '')
    if (!record || records.exists(record.id)) return fence.removeAll(path)
    index.removeTotal(record.owner)
    if (kind === 'add' && contents.isWhole(record)) {
      await syncAll([path, contents.groupPath(record)])
      try {
        this.commits.apply({ kind, record })
      } catch (error) {
        if (!isNoSpace(error)) throw error
      }
    }
    await this.commits.cleanUp({ kind, record })
  }
}
