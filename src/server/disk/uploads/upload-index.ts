import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { idOf, isId } from '../../ids'
import type { Header } from '../../records'
import { inTurns } from '../../turns'
import type { Folder } from '../folder'
import { namesIn, namesNowIn } from '../read'
import { syncAll } from '../sync'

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
  const identity = idOf(name, path, size, lastModified, fingerprint, algorithm, key)
  return { owner: idOf(owner), identity, id, size }
}

/** Each owner's open uploads, as the names of empty files. Only a few owners' are in memory. */
export class UploadIndex {
  private readonly root: string
  private readonly recent = new Map<string, Map<string, UploadEntry>>()

  constructor(private readonly folder: Folder) {
    this.root = join(folder.directory, 'index', 'uploads')
  }

  /** The index appears whole or not at all, so a build that is killed just starts again. */
  async buildIfMissing(entries: AsyncIterable<UploadEntry>): Promise<void> {
    if (existsSync(this.root)) return
    const { fence } = this.folder
    const draft = `${this.root}.tmp`
    await this.folder.writeVersion()
    await fence.removeAll(draft)
    fence.makeFolder(draft)
    for await (const entry of entries) fence.write(pathOf(draft, entry))
    fence.rename(draft, this.root)
    await syncAll([dirname(this.root)])
  }

  /** `owner` is a digest. */
  of(owner: string): UploadEntry[] {
    const entries = this.recent.get(owner) ?? this.read(owner)
    this.recent.delete(owner)
    this.recent.set(owner, entries)
    const [oldest] = this.recent.keys()
    if (this.recent.size > OWNERS_IN_MEMORY) this.recent.delete(oldest!)
    return [...entries.values()]
  }

  async *all(): AsyncGenerator<UploadEntry> {
    for await (const owner of namesIn(this.root)) {
      if (isId(owner)) yield* inTurns(this.read(owner).values())
    }
  }

  add(entry: UploadEntry): void {
    this.folder.fence.write(pathOf(this.root, entry))
    this.recent.get(entry.owner)?.set(entry.id, entry)
  }

  remove(entry: UploadEntry): void {
    this.folder.fence.remove(pathOf(this.root, entry))
    this.folder.fence.removeFolderIfEmpty(join(this.root, entry.owner))
    this.recent.get(entry.owner)?.delete(entry.id)
  }

  private read(owner: string): Map<string, UploadEntry> {
    const entries = new Map<string, UploadEntry>()
    for (const name of namesNowIn(join(this.root, owner))) {
      const [, identity, id, size] = ENTRY.exec(name) ?? []
      if (identity && id) entries.set(id, { owner, identity, id, size: Number(size) })
    }
    return entries
  }
}

function pathOf(root: string, { owner, identity, id, size }: UploadEntry): string {
  return join(root, owner, `${identity}.${id}.${size}`)
}
