import { createHash } from 'node:crypto'
import { mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { HashAlgorithm } from '../../core/types'
import type { Json } from '../http/body'
import { exists, ifMissing, readJsonFile, syncFolder, writeJson } from './durable'
import { ID, type Folder } from './folder'
import { createLock } from './locks'

/** What is kept of a finished file, beside its content. */
export interface FileRecord {
  id: string
  owner: string
  name: string
  size: number
  type: string
  path?: string
  fingerprint: string
  algorithm: HashAlgorithm
  hash: string
  data?: Json
  /** `onComplete` has not succeeded yet. */
  unannounced?: boolean
  /** What `onComplete` returned. */
  result?: unknown
}

type Likeness = Pick<FileRecord, 'owner' | 'size' | 'fingerprint'>
type Content = Likeness & Pick<FileRecord, 'hash'>

/**
 * Finished files. One owner's equal content is stored once, with an empty marker for each file that
 * uses it. Every look-up goes straight to a path, so none slows down as files are added.
 */
export class FinishedFiles {
  private readonly lock = createLock()

  constructor(private readonly folder: Folder) {}

  contentPath(content: Content): string {
    return join(this.groupPath(content), content.hash)
  }

  hasLookalike(likeness: Likeness): Promise<boolean> {
    return exists(this.groupPath(likeness))
  }

  async findByContent(content: Content): Promise<FileRecord | undefined> {
    for (const id of await this.usersOf(content)) {
      const record = await this.read(id)
      if (record) return record
    }
    return undefined
  }

  /** A record whose content is not there, which a crash can leave, counts as absent. */
  async read(id: string): Promise<FileRecord | undefined> {
    const record = ID.test(id) ? await readJsonFile<FileRecord>(this.recordPath(id)) : undefined
    return record && (await exists(this.contentPath(record))) ? record : undefined
  }

  /** `verifiedSource` is asked for a file to move in, unless the content is there already. */
  add(record: FileRecord, verifiedSource: () => Promise<string>): Promise<void> {
    const group = this.groupPath(record)
    const content = this.contentPath(record)
    return this.lock(group, async () => {
      const source = (await exists(content)) ? undefined : await verifiedSource()
      await Promise.all([group, this.folder.files].map((path) => mkdir(path, { recursive: true })))
      await writeFile(this.markerPath(record), '')
      await writeJson(this.recordPath(record.id), record)
      // Last, so that a crash before it leaves the upload whole, and one after it the file.
      if (source) await rename(source, content)
      await Promise.all([group, dirname(group), this.folder.files].map(syncFolder))
    })
  }

  async update(record: FileRecord): Promise<void> {
    await writeJson(this.recordPath(record.id), record)
    await syncFolder(this.folder.files)
  }

  remove(record: FileRecord): Promise<void> {
    const group = this.groupPath(record)
    return this.lock(group, async () => {
      await rm(this.recordPath(record.id), { force: true })
      await rm(this.markerPath(record), { force: true })
      if (await this.findByContent(record)) return
      const names = await readdir(group).catch(ifMissing)
      const own = names?.filter((name) => name.split('.')[0] === record.hash) ?? []
      if (own.length === names?.length) await rm(group, { recursive: true })
      else await Promise.all(own.map((name) => rm(join(group, name))))
    })
  }

  private async usersOf(content: Content): Promise<string[]> {
    const names = (await readdir(this.groupPath(content)).catch(ifMissing)) ?? []
    return names.flatMap((name) =>
      name.startsWith(`${content.hash}.`) ? name.slice(content.hash.length + 1) : [],
    )
  }

  private groupPath({ owner, size, fingerprint }: Likeness): string {
    const group = createHash('sha256')
      .update(JSON.stringify([owner, size, fingerprint]))
      .digest('hex')
    return join(this.folder.content, group.slice(0, 32))
  }

  private markerPath(record: FileRecord): string {
    return `${this.contentPath(record)}.${record.id}`
  }

  private recordPath(id: string): string {
    return join(this.folder.files, `${id}.json`)
  }
}
