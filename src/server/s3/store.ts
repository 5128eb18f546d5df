import { parseDigest } from '../../hashing/algorithm'
import { Announcer, checkSameHash } from '../announcer'
import type { Store } from '../files'
import { badRequest, isRefusal, notFound } from '../http/errors'
import { isId, newId } from '../ids'
import { createLock } from '../locks'
import { newRecord, type Admit, type Merge } from '../records'
import type { StoreSettings } from '../rules'
import { Sweeper } from '../sweeper'
import type { Bucket } from './bucket'
import type { Deadline } from './deadlines'
import { Digests } from './digests'
import { FinishedFiles } from './finished-files'
import { fileId, type Layout } from './layout'
import { OpenUploads, type S3Header, type Upload } from './open-uploads'
import type { S3Record } from './record'

const SAME_UPLOAD = ['name', 'path', 'size', 'fingerprint', 'algorithm', 'partSize'] as const
const HOUR_MS = 3_600_000
// How soon a file expires whose handler has stopped.
const LOOK_MS = 60_000

/** The way from an open upload to a finished file. */
export class S3Store implements Store<S3Record, { key: string }> {
  readonly uploads: OpenUploads
  readonly files: FinishedFiles
  private readonly digests: Digests
  private readonly announcer: Announcer<S3Record>
  private readonly sweepers: { uploads: Sweeper; files?: Sweeper }
  /** While `beforeUpload` runs, this handler makes no file of the owner's uploads, so a quota counts each once. */
  private readonly ownerLock = createLock()

  constructor(bucket: Bucket, layout: Layout, { logger, expireAfter, expireUnkeptAfter }: StoreSettings) {
    this.digests = new Digests(bucket, layout, logger)
    this.uploads = new OpenUploads(bucket, layout)
    this.files = new FinishedFiles(bucket, layout, this.digests)
    this.announcer = new Announcer(this.files)
    const sweeper = (sweep: (signal: AbortSignal) => Promise<void>, interval: number): Sweeper =>
      new Sweeper(
        sweep,
        () => interval,
        () => logger,
      )
    this.sweepers = {
      uploads: sweeper((signal) => this.expireUploads(expireAfter, signal), Math.min(expireAfter, HOUR_MS)),
    }
    if (expireUnkeptAfter)
      this.sweepers.files = sweeper(
        (signal) => this.expireFiles(signal),
        Math.min(expireUnkeptAfter, LOOK_MS),
      )
  }

  async close(): Promise<void> {
    await Promise.all([this.digests, ...Object.values(this.sweepers)].map((part) => part.stop()))
  }

  placeOf(record: S3Record): { key: string } {
    return { key: this.files.contentKey(record) }
  }

  /** Gives nothing if only the hash can tell whether the file is a duplicate. */
  async begin(
    header: S3Header,
    savedId: unknown,
    admit?: Admit,
  ): Promise<{ id: string; parts: number[]; original?: S3Record } | undefined> {
    const { hash, owner } = header
    if (!hash && (await this.files.hasLookalike(header))) return undefined
    const original = hash ? await this.files.findByContent(header, hash) : undefined
    const needsBytes = !original

    const saved = await this.uploads.find(owner, savedId)
    if (saved && SAME_UPLOAD.every((field) => saved[field] === header[field])) {
      const parts = Boolean(saved.multipartId) === needsBytes && (await this.uploads.held(saved))
      if (parts) {
        if (admit) await this.ownerLock(owner, () => this.admit(saved, admit))
        return { id: saved.id, parts, original }
      }
      await this.discard(saved)
    }
    const upload = { ...header, id: newId() }
    if (admit) {
      // Written before the others are counted, so that two handlers never both overlook the other's.
      const enter = (): Promise<void> =>
        this.uploads.write(upload).then(() => this.admit(upload, admit, true))
      await this.ownerLock(owner, enter)
    }
    await this.uploads.create(upload, needsBytes)
    return { id: upload.id, parts: [], original }
  }

  /** A repeat finds the same file by the key, on whichever handler. */
  async merge(merge: Merge<S3Record>): Promise<S3Record> {
    const { owner, uploadId, key, hash } = merge
    // With no secret to mix in, the key is what makes the id unguessable.
    if (!isId(key)) throw badRequest('"key" must be 32 random hex digits')
    const id = fileId(owner, key, uploadId, hash)
    const record = await this.announcer.merge(merge, async () => {
      // In this order, since an upload is forgotten only after its file is there.
      const upload = await this.uploads.find(owner, uploadId)
      const earlier = (await this.files.read(id)) ?? (await this.files.findByKey(owner, key))
      checkSameHash(earlier, hash)
      if (earlier && upload)
        await (earlier.content === upload.id ? this.uploads.forget(upload) : this.discard(upload))
      return earlier ?? this.finish(id, upload, merge)
    })
    if (!record.expiresAt) return record
    this.sweepers.files?.wakeAt(record.expiresAt)
    // Another handler does not know that `onComplete` is still at work.
    if (record.expiresAt < Date.now() && !(await this.files.read(record.id))) throw notFound('upload')
    return record
  }

  /** Also removes content that was completed, but never became a file. */
  async discard(upload: Upload): Promise<void> {
    await this.uploads.abort(upload)
    if (await this.uploads.isWhole(upload)) {
      // A merge that is under way either sees this mark, or has its entry seen. Then the sweep decides.
      await this.uploads.write({ ...upload, discarded: true })
      if (!(await this.files.removeIfUnused({ ...upload, content: upload.id }))) return
    }
    await this.uploads.forget(upload)
  }

  private async admit(upload: Upload, admit: Admit, isNew = false): Promise<void> {
    try {
      await admit(await this.uploads.pendingBeside(upload))
    } catch (error) {
      if (isNew || isRefusal(error)) await this.discard(upload)
      throw error
    }
  }

  private async finish(id: string, upload: Upload | undefined, merge: Merge<S3Record>): Promise<S3Record> {
    if (!upload) throw notFound('upload')
    const { owner, algorithm, multipartId } = upload
    if (!parseDigest(merge.hash, algorithm))
      throw badRequest(`"hash" must be a hex digest made with ${algorithm}`)

    const original = multipartId ? undefined : await this.files.findByContent(upload, merge.hash)
    if (multipartId) await this.uploads.complete(upload)
    else if (!original) throw notFound('upload')

    const isContentSafe = async (): Promise<boolean> =>
      original ? this.files.isListed(original) : Boolean(await this.uploads.find(owner, upload.id))
    return this.ownerLock.shared(owner, async () => {
      const record = { ...newRecord(id, upload, merge), content: original?.content ?? upload.id }
      const added = await this.files.add(record, isContentSafe)
      await this.uploads.forget(upload)
      return added
    })
  }

  private async expireUploads(expireAfter: number, signal: AbortSignal): Promise<void> {
    for await (const upload of this.uploads.idleSince(Date.now() - expireAfter)) {
      signal.throwIfAborted()
      await this.files.removeStrayEntries(upload)
      await this.discard(upload)
      await this.uploads.forget(upload)
    }
  }

  private async expireFiles(signal: AbortSignal): Promise<void> {
    const expire = async ({ id, expiresAt }: Deadline): Promise<boolean> => {
      if (this.announcer.isAnnouncing(id)) return false
      // Two handlers that made the same file at once have left a marker each, and only the record's counts.
      if ((await this.files.read(id))?.expiresAt === expiresAt) await this.files.remove(id)
      return true
    }
    const next = await this.files.deadlines.sweep(expire, signal)
    this.sweepers.files?.wakeAt(next)
  }
}
