import { copyFileSync, existsSync, linkSync, readdirSync, rmSync } from 'node:fs'
import { rename, rm } from 'node:fs/promises'
import { dirname, join, sep } from 'node:path'
import { idOf, isId } from '../ids'
import { createLock } from '../locks'
import type { Usage } from '../options'
import { parseRecord } from '../records'
import { createEmpty, createEmptySync, exists, inFolderSync, namesIn, readTextSync } from './durable'
import type { DiskRecord } from './record'
import { inTurns } from './turns'

type Keyed = Pick<DiskRecord, 'owner' | 'id' | 'slot'>

const NOTHING: Usage = { files: 0, bytes: 0 }

/**
 * Each owner's files, by merge key, and their total. An entry is a hard link to the record as it first was,
 * and the total is the name of an empty file, so neither has bytes of its own that would need a sync.
 */
export class FileIndex {
  /** Has a marker for each file that is to expire. */
  readonly deadlines: string
  private readonly lock = createLock()
  /** Saves a digest for each file of a group. */
  private latest: { owner: string; folder: string } | undefined

  constructor(readonly root: string) {
    this.deadlines = join(root, 'unkept')
  }

  /** Fills an index that is being built. `finish` writes the totals. */
  static drafter(): { add(draft: string, record: DiskRecord, recordPath: string): void; finish(): void } {
    const totals = new Map<string, Usage>()
    return {
      add(draft, record, recordPath) {
        const entry = join(draft, idOf(record.owner), record.slot ?? record.id)
        const total = totals.get(dirname(entry))
        putEntry(entry, recordPath)
        totals.set(dirname(entry), plus(total ?? NOTHING, record.size, 1))
      },
      finish: () => totals.forEach((total, folder) => createEmptySync(totalPath(folder, total))),
    }
  }

  entryPath({ owner, id, slot = id }: Keyed): string {
    return this.folderOf(owner) + sep + slot
  }

  find(owner: string, slot: string): DiskRecord | undefined {
    const path = this.entryPath({ owner, id: slot })
    // Most keys are new, and a look costs less than an error.
    return existsSync(path) ? parseRecord(readTextSync(path) ?? '') : undefined
  }

  async *list(owner: string, onDamage: (path: string) => void): AsyncGenerator<DiskRecord> {
    for await (const slot of inTurns(namesIn(this.folderOf(owner)))) {
      const path = join(this.folderOf(owner), slot)
      const entry = isId(slot) && this.find(owner, slot)
      if (entry) yield entry
      else if (isId(slot) && (await exists(path))) onDamage(path)
    }
  }

  usage(owner: string): Promise<Usage> {
    return this.lock(owner, async () => ({ ...(await this.total(owner)) }))
  }

  /** `work` calls `enter` for each of the owner's new files. The total changes once, after it. */
  add(
    owner: string,
    work: (enter: (record: DiskRecord, recordPath: string) => void) => unknown,
  ): Promise<void> {
    return this.lock(owner, async () => {
      const before = await this.total(owner)
      let after: Usage | undefined = before
      await work((record, recordPath) => {
        const hadEntry = putEntry(this.entryPath(record), recordPath)
        after = after && !hadEntry ? plus(after, record.size, 1) : undefined
      })
      await (after
        ? this.setTotal(owner, before, after).catch(() => this.dropTotal(owner))
        : this.dropTotal(owner))
    })
  }

  /** Only while nothing else uses the index. The caller distrusts the total. */
  restore(record: DiskRecord, recordPath: string): void {
    const { owner, id, slot = id } = record
    if (this.find(owner, slot)?.id !== id) putEntry(this.entryPath(record), recordPath)
  }

  remove(record: DiskRecord): Promise<void> {
    const { owner, id, slot = id, size } = record
    return this.lock(owner, async () => {
      if (this.find(owner, slot)?.id !== id) return
      const before = await this.total(owner)
      await rm(this.entryPath(record))
      await this.setTotal(owner, before, plus(before, size, -1))
    })
  }

  /** After a change that broke off, the total may be wrong. The next to need it counts again. */
  distrustTotal(owner: string): Promise<void> {
    return this.lock(owner, () => this.dropTotal(owner))
  }

  private async total(owner: string): Promise<Usage> {
    const folder = join(this.folderOf(owner), 'total')
    const [name = ''] = existsSync(folder) ? readdirSync(folder) : []
    const [, files, bytes] = /^(\d+)\.(\d+)$/.exec(name) ?? []
    if (files) return { files: Number(files), bytes: Number(bytes) }
    let total = NOTHING
    for await (const { size } of this.list(owner, () => undefined)) total = plus(total, size, 1)
    await this.dropTotal(owner)
    if (total.files) await createEmpty(totalPath(this.folderOf(owner), total))
    return total
  }

  private async setTotal(owner: string, before: Usage, after: Usage): Promise<void> {
    const folder = this.folderOf(owner)
    if (after.files <= 0) await this.dropTotal(owner)
    else if (before.files) await rename(totalPath(folder, before), totalPath(folder, after))
    else await createEmpty(totalPath(folder, after))
  }

  private dropTotal(owner: string): Promise<void> {
    return rm(join(this.folderOf(owner), 'total'), { recursive: true, force: true })
  }

  private folderOf(owner: string): string {
    if (this.latest?.owner !== owner) this.latest = { owner, folder: join(this.root, idOf(owner)) }
    return this.latest.folder
  }
}

/** True if the key had an entry, as it does when its earlier file was damaged. */
function putEntry(entry: string, recordPath: string): boolean {
  try {
    inFolderSync(entry, () => linkSync(recordPath, entry))
    return false
  } catch {
    // Or else the file system has no hard links.
    const hadEntry = existsSync(entry)
    rmSync(entry, { force: true })
    copyFileSync(recordPath, entry)
    return hadEntry
  }
}

function totalPath(folder: string, { files, bytes }: Usage): string {
  return join(folder, 'total', `${files}.${bytes}`)
}

function plus({ files, bytes }: Usage, size: number, sign: 1 | -1): Usage {
  return { files: files + sign, bytes: bytes + sign * size }
}
