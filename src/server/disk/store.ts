import { rm } from 'node:fs/promises'
import { join } from 'node:path'
import { once } from '../../core/once'
import type { Ranges } from '../../core/ranges'
import { Activity } from '../activity'
import { Announcer, checkSameHash } from '../announcer'
import type { Proof } from '../description'
import type { Store } from '../files'
import { hasCode, noContent, notFound, unavailable } from '../http/errors'
import { newId } from '../ids'
import { createLock } from '../locks'
import type { Logger } from '../logger'
import {
  newRecord,
  parseDeadline,
  type Admit,
  type Header,
  type Merge,
  type Outcome,
  type Terms,
} from '../records'
import type { StoreSettings } from '../rules'
import { Sweeper } from '../sweeper'
import { exists, namesIn } from './durable'
import { FinishedFiles } from './finished-files'
import { openFolder, type Folder } from './folder'
import { RETIRE_AFTER_MS } from './group-journal'
import { GroupStore } from './group-store'
import { OpenUploads } from './open-uploads'
import { asMissingUpload, type PartialUpload } from './partial-upload'
import type { DiskRecord } from './record'

const HOUR_MS = 3_600_000

/** The way from an open upload to a finished file. */
export class DiskStore implements Store<DiskRecord, { location: string }> {
  readonly activity = new Activity()
  readonly files: FinishedFiles
  readonly uploads: OpenUploads
  readonly groups: GroupStore
  /** Nothing else may begin before this. It takes no time unless the last process left a journal. */
  readonly replayed = once(() => this.activity.run(() => this.files.replay()))
  private readonly announcer: Announcer<DiskRecord>
  private readonly sweepers: Record<'uploads' | 'files' | 'journal', Sweeper>
  private readonly closing = new AbortController()
  private readonly uploadLock = createLock()
  /** While `beforeUpload` runs, none of the owner's uploads becomes a file, so a quota counts each once. */
  private readonly ownerLock = createLock()
  // These take no time, unless an index has to be built.
  private readonly uploadsIndexed = once(() =>
    this.activity.run(() => this.uploads.buildIndex(this.closing.signal)),
  )
  private readonly indexed = once(async () => {
    await this.replayed()
    await this.uploadsIndexed()
    await this.activity.run(() => this.files.recover(this.closing.signal))
  })

  private constructor(
    private readonly folder: Folder,
    private settings: StoreSettings,
  ) {
    const current = (): StoreSettings => this.settings
    const logger = (): Logger => this.settings.logger
    this.files = new FinishedFiles(folder, logger, () => this.indexed())
    this.uploads = new OpenUploads(folder, current)
    this.groups = new GroupStore(folder, this.files, this.uploads, this.ownerLock, this.indexed)
    this.announcer = new Announcer(this.files)
    const sweeper = (sweep: (signal: AbortSignal) => Promise<void>, interval: () => number): Sweeper =>
      new Sweeper((signal) => this.indexed().then(() => sweep(signal)), interval, logger)
    this.sweepers = {
      uploads: sweeper(
        (signal) => this.uploads.sweep(signal),
        () => Math.min(current().expireAfter, HOUR_MS),
      ),
      files: sweeper(
        (signal) => this.expireFiles(signal),
        () => Math.min(current().expireUnkeptAfter ?? HOUR_MS, HOUR_MS),
      ),
      journal: sweeper(
        (signal) => this.files.journal.sweep(signal),
        () => RETIRE_AFTER_MS / 8,
      ),
    }
  }

  /** Reads no upload and no file, so it takes the same time for any folder. */
  static async open(directory: string, settings: StoreSettings): Promise<DiskStore> {
    return new DiskStore(await openFolder(directory, settings.logger), settings)
  }

  /** For when another handler's settings are to rule. */
  adopt(settings: StoreSettings): void {
    this.settings = settings
    for (const sweeper of Object.values(this.sweepers)) sweeper.wakeAt(0)
  }

  async close(): Promise<void> {
    const stopping = Object.values(this.sweepers).map((sweeper) => sweeper.stop())
    this.closing.abort(unavailable('The server is shutting down'))
    await Promise.all([this.activity.end(), ...stopping])
  }

  placeOf(record: DiskRecord): { location: string } {
    return { location: this.files.contents.path(record) }
  }

  async mergedBefore(owner: string, { hash, key }: Partial<Proof>): Promise<DiskRecord | undefined> {
    if (!key) return undefined
    await this.indexed()
    const record = this.files.findBySlot(owner, this.folder.slotOf(owner, key))
    return record?.hash === hash ? record : undefined
  }

  /** Gives nothing if only the hash can tell whether the file is a duplicate. */
  async begin(
    header: Header,
    admit?: Admit,
  ): Promise<{ id: string; ranges: Ranges; original?: DiskRecord } | undefined> {
    await this.uploadsIndexed()
    const { hash, owner } = header
    if (!hash && (await exists(this.files.contents.groupPath(header)))) return undefined
    const original = hash ? this.files.findByContent({ ...header, hash }) : undefined
    const open = (): Promise<PartialUpload> => this.uploads.open(header, !original, admit)
    const { id, ranges } = await (admit ? this.ownerLock(owner, open) : open())
    return { id, ranges, original }
  }

  /** A repeat finds the same file by the key, or else by the upload. */
  async merge(merge: Merge<DiskRecord>): Promise<DiskRecord> {
    await this.indexed()
    const { owner, uploadId, key = uploadId } = merge
    const slot = this.folder.slotOf(owner, key)
    const findOrFinish = async (upload?: PartialUpload): Promise<DiskRecord> => {
      const earlier = this.files.findBySlot(owner, slot)
      checkSameHash(earlier, merge.hash)
      if (earlier && upload) await this.uploads.remove(upload)
      return earlier ?? this.finish(upload, slot, merge)
    }
    return this.announcer
      .merge(merge, () => this.withUpload(owner, uploadId, findOrFinish))
      .finally(() => this.expectExpiry(merge))
  }

  /** The end of a merge, for a file that a group has made. `note` keeps what `onComplete` returns. */
  announce(
    id: string,
    merge: Merge<DiskRecord>,
    note: (outcome: Outcome) => Promise<void>,
  ): Promise<DiskRecord> {
    const find = async (): Promise<DiskRecord> => this.files.find(id) ?? Promise.reject(noContent())
    return this.announcer.merge(merge, find, note).finally(() => this.expectExpiry(merge))
  }

  expectExpiry({ lifetime }: Terms): void {
    if (lifetime) this.sweepers.files.wakeAt(Date.now() + lifetime)
  }

  async discard(owner: string, uploadId: string): Promise<void> {
    await this.uploadsIndexed()
    return this.withUpload(owner, uploadId, async (upload) => {
      if (!upload) throw notFound('upload')
      await this.uploads.remove(upload)
    })
  }

  private async finish(
    upload: PartialUpload | undefined,
    slot: string,
    merge: Merge<DiskRecord>,
  ): Promise<DiskRecord> {
    if (!upload) throw notFound('upload')
    try {
      const isHeld = this.files.contents.isWhole({ ...upload.header, hash: merge.hash })
      if (!isHeld) await upload.verify(merge.hash)
      const header = { ...upload.header, data: merge.data ?? (await upload.readData()) }
      // The id is random, so that a key which is used again never gives an old link other content.
      const record = { ...newRecord(newId(), header, merge), slot }
      return await this.ownerLock.shared(merge.owner, async () => {
        // A group may have made this key's file meanwhile.
        const earlier = this.files.findBySlot(merge.owner, slot)
        checkSameHash(earlier, merge.hash)
        if (!earlier) await this.files.add(record, isHeld ? undefined : upload.path)
        await this.uploads.remove(upload)
        return earlier ?? record
      })
    } catch (error) {
      // Held bytes cannot be replaced, so a spoilt upload has to go.
      if (hasCode(error, 'corrupt', 'ENOENT')) await this.uploads.remove(upload)
      asMissingUpload(error)
    }
  }

  private withUpload<T>(owner: string, id: string, work: (upload?: PartialUpload) => Promise<T>): Promise<T> {
    return this.uploadLock(id, () => this.uploads.with(owner, id, work))
  }

  /** The markers only say where to look. The record decides. */
  private async expireFiles(signal: AbortSignal): Promise<void> {
    if (!this.settings.expireUnkeptAfter) return
    for await (const name of namesIn(this.files.index.deadlines)) {
      signal.throwIfAborted()
      const { id = '', expiresAt = Infinity } = parseDeadline(name) ?? {}
      if (expiresAt > Date.now()) this.sweepers.files.wakeAt(expiresAt)
      else if (!this.announcer.isAnnouncing(id)) {
        await this.files.remove(id, (record) => record.expiresAt === expiresAt)
        await rm(join(this.files.index.deadlines, name), { force: true })
      }
    }
  }
}
