import { copyFileSync, linkSync, mkdirSync } from 'node:fs'
import { copyFile, link, readdir, readFile, rename, rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { hasCode } from '../http/errors'
import { idOf, isId } from '../ids'
import { createLock } from '../locks'
import type { Usage } from '../options'
import { parseRecord } from '../records'
import { createEmpty, createEmptySync, exists, ifMissing, ifUnreadable, inFolder, namesIn } from './durable'
import type { DiskRecord } from './finished-files'

const NOTHING: Usage = { files: 0, bytes: 0 }

/**
 * Each owner's files, by merge key, and their total. An entry is a hard link to the record as it first was,
 * and the total is the name of an empty file, so neither has bytes of its own that would need a sync.
 */
export class FileIndex {
  private readonly lock = createLock()

  constructor(readonly root: string) {}

  /** Fills an index that is being built. `finish` writes the totals. */
  static drafter(): { add(draft: string, record: DiskRecord, recordPath: string): void; finish(): void } {
    const totals = new Map<string, Usage>()
    return {
      add(draft, record, recordPath) {
        const entry = entryPath(draft, record)
        const total = totals.get(dirname(entry))
        if (!total) mkdirSync(dirname(entry), { recursive: true })
        try {
          linkSync(recordPath, entry)
        } catch {
          copyFileSync(recordPath, entry)
        }
        totals.set(dirname(entry), plus(total ?? NOTHING, record.size, 1))
      },
      finish: () => totals.forEach((total, folder) => createEmptySync(totalPath(folder, total))),
    }
  }

  async find(owner: string, slot: string): Promise<DiskRecord | undefined> {
    return parseRecord((await readFile(join(this.folderOf(owner), slot), 'utf8').catch(ifUnreadable)) ?? '')
  }

  async *list(owner: string, onDamage: (path: string) => void): AsyncGenerator<DiskRecord> {
    for await (const slot of namesIn(this.folderOf(owner))) {
      const path = join(this.folderOf(owner), slot)
      const entry = isId(slot) && (await this.find(owner, slot))
      if (entry) yield entry
      else if (isId(slot) && (await exists(path))) onDamage(path)
    }
  }

  usage(owner: string): Promise<Usage> {
    return this.lock(owner, async () => ({ ...(await this.total(owner)) }))
  }

  add(record: DiskRecord, recordPath: string): Promise<void> {
    return this.lock(record.owner, async () => {
      const entry = entryPath(this.root, record)
      const before = await this.total(record.owner)
      try {
        await inFolder(entry, () => link(recordPath, entry))
      } catch (error) {
        // Either the key's earlier file was damaged, or the file system has no hard links.
        await rm(entry, { force: true })
        await copyFile(recordPath, entry)
        if (hasCode(error, 'EEXIST')) return this.dropTotal(record.owner)
      }
      await this.setTotal(record.owner, before, plus(before, record.size, 1))
    })
  }

  remove(record: DiskRecord): Promise<void> {
    const { owner, id, slot = id, size } = record
    return this.lock(owner, async () => {
      if ((await this.find(owner, slot))?.id !== id) return
      const before = await this.total(owner)
      await rm(entryPath(this.root, record))
      await this.setTotal(owner, before, plus(before, size, -1))
    })
  }

  /** After a change that broke off, the total may be wrong. The next to need it counts again. */
  distrustTotal(owner: string): Promise<void> {
    return this.lock(owner, () => this.dropTotal(owner))
  }

  private async total(owner: string): Promise<Usage> {
    const [name = ''] = (await readdir(join(this.folderOf(owner), 'total')).catch(ifMissing)) ?? []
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
    return join(this.root, idOf(owner))
  }
}

function entryPath(root: string, { owner, id, slot = id }: DiskRecord): string {
  return join(root, idOf(owner), slot)
}

function totalPath(folder: string, { files, bytes }: Usage): string {
  return join(folder, 'total', `${files}.${bytes}`)
}

function plus({ files, bytes }: Usage, size: number, sign: 1 | -1): Usage {
  return { files: files + sign, bytes: bytes + sign * size }
}
