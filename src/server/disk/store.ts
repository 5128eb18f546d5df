import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { Ranges } from '../../core/ranges'
import { Announcer, checkSameHash } from '../announcer'
import type { Store } from '../files'
import { hasCode, notFound } from '../http/errors'
import { newId } from '../ids'
import { createLock } from '../locks'
import type { Logger } from '../logger'
import { newRecord, parseDeadline, type Admit, type Header, type Merge } from '../records'
import type { StoreSettings } from '../rules'
import { Sweeper } from '../sweeper'
import { FinishedFiles } from './files/finished-files'
import type { DiskRecord } from './files/record-files'
import type { Folder } from './folder'
import { namesIn } from './read'
import { Staging, STAGED_FOR_MS } from './staging'
import { OpenUploads } from './uploads/open-uploads'
import { asMissingUpload, type PartialUpload } from './uploads/partial-upload'

const HOUR_MS = 3_600_000

export type DiskPlace = { location: string }

/** The way from an open upload to a finished file. */
export class DiskStore implements Store<DiskRecord, DiskPlace> {
  readonly files: FinishedFiles
  readonly uploads: OpenUploads
  readonly staging: Staging
  readonly announcer: Announcer<DiskRecord>
  /** While `beforeUpload` runs, none of the owner's uploads becomes a file, so a quota counts each once. */
  readonly ownerLock = createLock()
  private readonly uploadLock = createLock()
  private readonly sweepers: Record<'uploads' | 'files' | 'staging', Sweeper>

  /** Reads no upload and no file, so it takes the same time for any folder. */
  constructor(
    readonly folder: Folder,
    private settings: StoreSettings,
  ) {
    const logger = (): Logger => this.settings.logger
    this.files = new FinishedFiles(folder, logger)
    this.uploads = new OpenUploads(folder, () => this.settings)
    this.staging = new Staging(folder.fence)
    this.announcer = new Announcer(this.files)
    const uploadsInterval = (): number => Math.min(this.settings.expireAfter, HOUR_MS)
    const filesInterval = (): number => Math.min(this.settings.expireUnkeptAfter ?? HOUR_MS, HOUR_MS)
    this.sweepers = {
      uploads: new Sweeper((signal) => this.uploads.sweep(signal), uploadsInterval, logger),
      files: new Sweeper((signal) => this.expireFiles(signal), filesInterval, logger),
      staging: new Sweeper(
        () => this.staging.sweep(),
        () => STAGED_FOR_MS,
        logger,
      ),
    }
  }

  /** For when another handler's settings are to rule. */
  adopt(settings: StoreSettings): void {
    this.settings = settings
    for (const sweeper of Object.values(this.sweepers)) sweeper.wakeAt(0)
  }

  /** Ends once both indexes can be used. That of the uploads is first, since a resume needs only that. */
  async prepare(): Promise<void> {
    await this.uploads.prepareIndex()
    await this.files.recovery.run()
  }

  /** Work that is still under way, such as building an index, fails at its next write. */
  async close(): Promise<void> {
    const stopping = Object.values(this.sweepers).map((sweeper) => sweeper.stop())
    this.folder.fence.release()
    await Promise.all(stopping)
  }

  placeOf(record: DiskRecord): DiskPlace {
    return { location: this.files.parts.contents.path(record) }
  }

  /** Gives nothing if only the hash can tell whether the file is a duplicate. */
  async begin(
    header: Header,
    admit?: Admit,
  ): Promise<{ id: string; ranges: Ranges; original?: DiskRecord } | undefined> {
    await this.uploads.prepareIndex()
    const { hash, owner } = header
    if (!hash && existsSync(this.files.parts.contents.groupPath(header))) return undefined
    const original = hash ? this.files.findByContent({ ...header, hash }) : undefined
    const open = (): Promise<PartialUpload> => this.uploads.open(header, !original, admit)
    const { id, ranges } = await (admit ? this.ownerLock(owner, open) : open())
    return { id, ranges, original }
  }

  /** The file that an earlier request with the same key has made. */
  findEarlier({ owner, uploadId, key = uploadId, recall }: Merge<DiskRecord>): DiskRecord | undefined {
    return this.files.findByKey(owner, key) ?? recall()
  }

  /** The id is random, so that a key which is used again never gives an old link other content. */
  newRecord(header: Header, merge: Merge<DiskRecord>): DiskRecord {
    const slot = this.folder.slotOf(merge.owner, merge.key ?? merge.uploadId)
    return { ...newRecord(newId(), header, merge), slot }
  }

  async merge(merge: Merge<DiskRecord>): Promise<DiskRecord> {
    await this.prepare()
    return this.makeOnce(merge, () =>
      this.withUpload(merge.owner, merge.uploadId, async (upload) => {
        const earlier = this.findEarlier(merge)
        checkSameHash(earlier, merge.hash)
        if (!earlier) return this.finish(upload, merge)
        if (upload) await this.uploads.remove(upload)
        return earlier
      }),
    )
  }

  /**
   * Runs `findOrMake` while no other request works on the same key, and tells the app of a new file.
   * The store must be prepared.
   */
  async makeOnce(merge: Merge<DiskRecord>, findOrMake: () => Promise<DiskRecord>): Promise<DiskRecord> {
    try {
      const record = await this.announcer.merge(merge, findOrMake)
      // Another process may have deleted it, if this one was frozen meanwhile.
      this.folder.fence.check()
      return record
    } finally {
      if (merge.lifetime) this.sweepers.files.wakeAt(Date.now() + merge.lifetime)
    }
  }

  async discard(owner: string, uploadId: string): Promise<void> {
    await this.uploads.prepareIndex()
    return this.withUpload(owner, uploadId, async (upload) => {
      if (!upload) throw notFound('upload')
      await this.uploads.remove(upload)
    })
  }

  private async finish(upload: PartialUpload | undefined, merge: Merge<DiskRecord>): Promise<DiskRecord> {
    if (!upload) throw notFound('upload')
    try {
      const isStored = this.files.hasContent({ ...upload.header, hash: merge.hash })
      if (!isStored) await upload.verify(merge.hash)
      const data = merge.data ?? (await upload.readData())
      const record = this.newRecord({ ...upload.header, data }, merge)
      const source = isStored ? undefined : { path: upload.path, isSynced: true }
      await this.ownerLock.shared(merge.owner, async () => {
        await this.files.add(record, source)
        await this.uploads.remove(upload)
      })
      return record
    } catch (error) {
      // Acknowledged bytes cannot be replaced, so a spoilt upload has to go.
      if (hasCode(error, 'corrupt', 'ENOENT')) await this.uploads.remove(upload)
      asMissingUpload(error)
    }
  }

  private withUpload<T>(owner: string, id: string, work: (upload?: PartialUpload) => Promise<T>): Promise<T> {
    return this.uploadLock(id, () => this.uploads.with(owner, id, work))
  }

  /** The markers only say where to look. The record decides. */
  private async expireFiles(signal: AbortSignal): Promise<void> {
    await this.prepare()
    if (!this.settings.expireUnkeptAfter) return
    const { records, index } = this.files.parts
    for await (const name of namesIn(index.deadlines)) {
      signal.throwIfAborted()
      const { id = '', expiresAt = Infinity } = parseDeadline(name) ?? {}
      if (expiresAt > Date.now()) this.sweepers.files.wakeAt(expiresAt)
      else if (!this.announcer.isAnnouncing(id)) {
        const wasRead = await this.files.remove(id, (record) => record.expiresAt === expiresAt)
        const isDamaged = !wasRead && records.exists(id)
        if (!isDamaged) this.folder.fence.remove(join(index.deadlines, name))
      }
    }
  }
}
