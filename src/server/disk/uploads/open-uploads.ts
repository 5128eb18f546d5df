import { existsSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { ignore } from '../../../core/abort'
import { once } from '../../../core/once'
import type { Body } from '../../http/body'
import { HttpError, isRefusal, notFound } from '../../http/errors'
import { idOf, isId, newId } from '../../ids'
import { LIMITS } from '../../limits'
import { createLock } from '../../locks'
import { parseHeader, usageOf, type Admit, type Header } from '../../records'
import type { StoreSettings } from '../../rules'
import type { Fence } from '../fence'
import type { Folder } from '../folder'
import { ifUnreadable, namesIn, readText } from '../read'
import { ActiveUploads } from './active-uploads'
import { readJournal } from './journal'
import { PartialUpload, pathsOf } from './partial-upload'
import { entryOf, UploadIndex, type UploadEntry } from './upload-index'

/** The unfinished uploads. They live on disk, and each is read when a request names it. */
export class OpenUploads {
  /** Takes no time, unless the index has to be built. */
  readonly prepareIndex = once(() => this.index.buildIfMissing(this.readEntries()))
  private readonly folder: string
  private readonly fence: Fence
  private readonly index: UploadIndex
  private readonly active: ActiveUploads
  private readonly lock = createLock()

  constructor(
    folder: Folder,
    private readonly settings: () => StoreSettings,
  ) {
    this.folder = join(folder.directory, 'uploads')
    this.fence = folder.fence
    this.index = new UploadIndex(folder)
    this.active = new ActiveUploads(this.folder)
  }

  /** Another owner's upload is as good as absent. While `work` runs, the upload stays in memory and does not expire. */
  async with<T>(owner: string, id: string, work: (upload?: PartialUpload) => Promise<T>): Promise<T> {
    const upload = await this.lock(id, async () => {
      const found = this.active.get(id) ?? (await this.load(id))
      if (found?.header.owner !== owner || this.isExpired(found)) return undefined
      found.users++
      this.active.add(found)
      return found
    })
    return work(upload).finally(() => {
      if (upload) upload.users--
    })
  }

  /** Finds the upload of the same file, or starts one. */
  open(header: Header, needsSpace: boolean, admit?: Admit): Promise<PartialUpload> {
    const entry = entryOf(newId(), header)
    return this.lock(entry.owner + entry.identity, async () => {
      const entries = this.entriesOf(header.owner)
      const same = entries.find(({ identity }) => identity === entry.identity)
      const others = entries.filter((other) => other !== same)
      try {
        await admit?.(usageOf(others.map(({ size }) => size)))
      } catch (error) {
        if (same && isRefusal(error)) await this.removeEntry(same)
        throw error
      }
      if (same) {
        const resumed = await this.with(header.owner, same.id, async (upload) => upload?.resume())
        if (resumed) return resumed
        await this.removeEntry(same)
      }
      return this.create(entry, header, needsSpace)
    })
  }

  write(owner: string, id: string, offset: number, body: Body): Promise<PartialUpload> {
    return this.with(owner, id, async (upload) => {
      if (!upload) throw notFound('upload')
      await upload.write(offset, body, () => this.active.reserve(upload.missing, upload))
      return upload
    })
  }

  remove({ id, header }: PartialUpload): Promise<void> {
    return this.removeEntry(entryOf(id, header))
  }

  removeEntry(entry: UploadEntry): Promise<void> {
    return this.lock(entry.id, () => this.erase(entry))
  }

  entriesOf(owner: string): UploadEntry[] {
    return this.index.of(idOf(owner))
  }

  /** The open upload of the same file. */
  findEntry(header: Header): UploadEntry | undefined {
    const entries = this.entriesOf(header.owner)
    if (!entries.length) return undefined
    const { identity } = entryOf('', header)
    return entries.find((entry) => entry.identity === identity)
  }

  /** Throws unless these bytes fit beside what the moving uploads still need. */
  checkSpace(bytes: number): Promise<void> {
    return this.active.reserve(bytes)
  }

  async sweep(signal: AbortSignal): Promise<void> {
    await this.prepareIndex()
    for await (const entry of this.index.all()) {
      signal.throwIfAborted()
      await this.lock(entry.id, async () => {
        const upload = this.active.get(entry.id) ?? { users: 0, touchedAt: this.touchedAt(entry.id) }
        if (this.isExpired(upload)) await this.erase(entry)
      })
    }
  }

  /** A crash can leave half of the pair of files, which then holds nothing that was acknowledged. */
  private async *readEntries(): AsyncGenerator<UploadEntry> {
    for await (const name of namesIn(this.folder)) {
      const [id, kind] = name.split('.')
      if (!isId(id)) continue
      const { part, journal } = pathsOf(this.folder, id)
      if (kind !== 'log' && existsSync(journal)) continue
      const text = existsSync(part) ? readText(journal) : undefined
      const header = parseHeader(text?.split('\n', 1)[0] ?? '')
      if (text !== undefined && !header) this.reportDamage(journal)
      if (header) yield entryOf(id, header)
      else await this.removeFiles(id)
    }
  }

  private async create(entry: UploadEntry, header: Header, needsSpace: boolean): Promise<PartialUpload> {
    this.fence.makeFolder(this.folder)
    if (needsSpace) await this.active.reserve(header.size)
    const upload = new PartialUpload(this.folder, this.fence, entry.id, { header, ranges: [] })
    const limit = LIMITS.uploadsPerOwner
    if (this.index.of(entry.owner).length >= limit)
      throw new HttpError(429, 'limit', `An owner may have at most ${limit} unfinished uploads`)
    try {
      this.index.add(entry)
      upload.create(header)
    } catch (error) {
      await this.erase(entry).catch(ignore)
      throw error
    }
    this.active.add(upload)
    return upload
  }

  private async load(id: string): Promise<PartialUpload | undefined> {
    if (!isId(id)) return undefined
    const path = pathsOf(this.folder, id).journal
    const journal = await readJournal(path).catch(ifUnreadable)
    if (journal) return new PartialUpload(this.folder, this.fence, id, journal, this.touchedAt(id))
    if (existsSync(path)) this.reportDamage(path)
    return undefined
  }

  private touchedAt(id: string): number {
    return statSync(pathsOf(this.folder, id).journal, { throwIfNoEntry: false })?.mtimeMs ?? -Infinity
  }

  /** The entry is made first and goes last, so the sweep finds whatever a crash leaves. */
  private async erase(entry: UploadEntry): Promise<void> {
    this.active.delete(entry.id)
    await this.removeFiles(entry.id)
    this.index.remove(entry)
  }

  private async removeFiles(id: string): Promise<void> {
    const { journal, part } = pathsOf(this.folder, id)
    await this.fence.removeAll(journal)
    await this.fence.removeAll(part)
  }

  private isExpired({ users, touchedAt }: Pick<PartialUpload, 'users' | 'touchedAt'>): boolean {
    return !users && Date.now() - touchedAt > this.settings().expireAfter
  }

  private reportDamage(journal: string): void {
    this.settings().logger.error(`${journal} is damaged. Its upload has to restart`)
  }
}
