import { readdir, rm, rmdir } from 'node:fs/promises'
import { join } from 'node:path'
import { ignore } from '../../core/abort'
import { idOf } from '../ids'
import { createLock } from '../locks'
import type { Header } from '../records'
import { createEmpty, createEmptySync, ifMissing, namesIn } from './durable'

const OWNERS_IN_MEMORY = 16
const ENTRY = /^([\da-f]{32})\.([\da-f]{32})\.(\d+)$/

/** One open upload. `owner` and `identity` are digests. */
export interface UploadEntry {
  owner: string
  identity: string
  id: string
  size: number
}

export function entryOf(id: string, header: Header): UploadEntry {
  const { owner, name, path, size, lastModified, fingerprint, algorithm, key } = header
  return {
    owner: idOf(owner),
    identity: idOf(name, path, size, lastModified, fingerprint, algorithm, key),
    id,
    size,
  }
}

/** Each owner's open uploads, as the names of empty files. Only a few owners' are in memory. */
export class UploadIndex {
  private readonly recent = new Map<string, Map<string, UploadEntry>>()
  private readonly lock = createLock()

  constructor(readonly root: string) {}

  static addToDraft(draft: string, entry: UploadEntry): void {
    createEmptySync(pathOf(draft, entry))
  }

  /** One owner's entries, by id. */
  of(owner: string): Promise<ReadonlyMap<string, UploadEntry>> {
    return this.lock(owner, () => this.load(owner))
  }

  async *all(): AsyncGenerator<UploadEntry> {
    for await (const owner of namesIn(this.root))
      for await (const name of namesIn(join(this.root, owner))) yield* parseEntry(owner, name)
  }

  add(entry: UploadEntry): Promise<void> {
    return this.lock(entry.owner, async () => {
      await createEmpty(pathOf(this.root, entry))
      this.recent.get(entry.owner)?.set(entry.id, entry)
    })
  }

  remove(entry: UploadEntry): Promise<void> {
    return this.lock(entry.owner, async () => {
      await rm(pathOf(this.root, entry), { force: true })
      const entries = this.recent.get(entry.owner)
      entries?.delete(entry.id)
      if (!entries?.size) await rmdir(join(this.root, entry.owner)).catch(ignore)
    })
  }

  private async load(owner: string): Promise<Map<string, UploadEntry>> {
    let entries = this.recent.get(owner)
    if (!entries) {
      const names = (await readdir(join(this.root, owner)).catch(ifMissing)) ?? []
      entries = new Map(names.flatMap((name) => parseEntry(owner, name)).map((entry) => [entry.id, entry]))
    }
    this.recent.delete(owner)
    this.recent.set(owner, entries)
    if (this.recent.size > OWNERS_IN_MEMORY) this.recent.delete(this.recent.keys().next().value!)
    return entries
  }
}

function pathOf(root: string, { owner, identity, id, size }: UploadEntry): string {
  return join(root, owner, `${identity}.${id}.${size}`)
}

function parseEntry(owner: string, name: string): UploadEntry[] {
  const [, identity, id, size] = ENTRY.exec(name) ?? []
  return identity && id ? [{ owner, identity, id, size: Number(size) }] : []
}
