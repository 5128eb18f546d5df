import { existsSync, rmSync } from 'node:fs'
import { mkdir, rm, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { ignore } from '../../core/abort'
import type { Body } from '../http/body'
import { HttpError, isRefusal, notFound } from '../http/errors'
import { idOf, isId, newId } from '../ids'
import { LIMITS } from '../limits'
import { createLock } from '../locks'
import { parseHeader, usageOf, type Admit, type Header } from '../records'
import type { StoreSettings } from '../rules'
import { ActiveUploads } from './active-uploads'
import { buildIndex } from './build-index'
import { ifMissing, ifUnreadable, readTextSync } from './durable'
import type { Folder } from './folder'
import { readJournal } from './journal'
import { PartialUpload, pathsOf } from './partial-upload'
import { entryOf, UploadIndex, type UploadEntry } from './upload-index'

const ANYWAY = { force: true, recursive: true }

/** The unfinished uploads. They live on disk, and each is read when a request names it. */
export class OpenUploads {
  private readonly folder: string
  private readonly index: UploadIndex
  private readonly active: ActiveUploads
  private readonly lock = createLock()

  constructor(
    folder: Folder,
    private readonly settings: () => StoreSettings,
  ) {
    this.folder = folder.uploads
    this.index = new UploadIndex(join(folder.index, 'uploads'))
    this.active = new ActiveUploads(this.folder)
  }

  /** Another owner's upload is as good as absent. While `work` runs, the upload stays in memory and does not expire. */
  async with<T>(owner: string, id: string, work: (upload?: PartialUpload) => Promise<T>): Promise<T> {
    const upload = await this.lock(id, async () => {
      const found = isId(id) ? (this.active.get(id) ?? (await this.load(id))) : undefined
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
      const entries = await this.entriesOf(header.owner)
      const same = entries.find(({ identity }) => identity === entry.identity)
      await admit?.(usageOf(entries.filter((other) => other !== same).map(({ size }) => size))).catch(
        async (error: unknown) => {
          if (same && isRefusal(error)) await this.removeEntry(same)
          throw error
        },
      )
      const found = same && (await this.with(header.owner, same.id, async (upload) => upload?.resume()))
      if (found) return found
      if (same) await this.removeEntry(same)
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

  async entriesOf(owner: string): Promise<UploadEntry[]> {
    return [...(await this.index.of(idOf(owner))).values()]
  }

  /** Throws unless these bytes fit beside what the moving uploads still need. */
  checkSpace(bytes: number): Promise<void> {
    return this.active.reserve(bytes)
  }

  cutOffWriters(): void {
    for (const upload of this.active.all()) upload.claims.dropAll()
  }

  async sweep(signal: AbortSignal): Promise<void> {
    for await (const entry of this.index.all()) {
      signal.throwIfAborted()
      await this.lock(entry.id, async () => {
        const upload = this.active.get(entry.id) ?? { users: 0, touchedAt: await this.touchedAt(entry.id) }
        if (this.isExpired(upload)) await this.erase(entry)
      })
    }
  }

  /** A crash can leave half of the pair of files, which then holds nothing that was acknowledged. */
  buildIndex(signal: AbortSignal): Promise<void> {
    const add = (name: string, draft: string): void => {
      const [id, kind] = name.split('.')
      if (!isId(id)) return
      const { part, journal } = pathsOf(this.folder, id)
      const text = kind === 'log' && existsSync(part) ? readTextSync(journal) : undefined
      const header = text && parseHeader(text.split('\n', 1)[0]!)
      if (header) return UploadIndex.addToDraft(draft, entryOf(id, header))
      if (text !== undefined) this.reportDamage(journal)
      if (kind === 'log' || !existsSync(journal)) for (const path of [journal, part]) rmSync(path, ANYWAY)
    }
    return buildIndex(this.index.root, this.folder, add, signal)
  }

  private async create(entry: UploadEntry, header: Header, needsSpace: boolean): Promise<PartialUpload> {
    await mkdir(this.folder, { recursive: true })
    if (needsSpace) await this.active.reserve(header.size)
    const upload = new PartialUpload(this.folder, entry.id, { header, ranges: [] })
    // Locked by id so that no sweep sees half of it, and by owner for the limit.
    return this.lock(entry.id, async () => {
      try {
        await this.lock(entry.owner, () => this.enter(entry))
        await upload.create(header)
      } catch (error) {
        await this.erase(entry).catch(ignore)
        throw error
      }
      this.active.add(upload)
      return upload
    })
  }

  private async enter(entry: UploadEntry): Promise<void> {
    if ((await this.index.of(entry.owner)).size < LIMITS.uploadsPerOwner) return this.index.add(entry)
    throw new HttpError(
      429,
      'limit',
      `An owner may have at most ${LIMITS.uploadsPerOwner} unfinished uploads`,
    )
  }

  private async load(id: string): Promise<PartialUpload | undefined> {
    const path = pathsOf(this.folder, id).journal
    const journal = await readJournal(path).then((found) => found ?? '', ifUnreadable)
    if (journal === '') this.reportDamage(path)
    return journal ? new PartialUpload(this.folder, id, journal, await this.touchedAt(id)) : undefined
  }

  private async touchedAt(id: string): Promise<number> {
    return (await stat(pathsOf(this.folder, id).journal).catch(ifMissing))?.mtimeMs ?? -Infinity
  }

  /** The entry is made first and goes last, so the sweep finds whatever a crash leaves. */
  private async erase(entry: UploadEntry): Promise<void> {
    this.active.delete(entry.id)
    const { journal, part } = pathsOf(this.folder, entry.id)
    for (const path of [journal, part]) await rm(path, ANYWAY)
    await this.index.remove(entry)
  }

  private isExpired({ users, touchedAt }: Pick<PartialUpload, 'users' | 'touchedAt'>): boolean {
    return !users && Date.now() - touchedAt > this.settings().expireAfter
  }

  private reportDamage(journal: string): void {
    this.settings().logger.error(`${journal} is damaged. Its upload has to start anew`)
  }
}
