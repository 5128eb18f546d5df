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
import { Drafts } from './drafts'
import { FinishedFiles, type FileSource } from './finished-files'
import { fileId, type Layout } from './layout'
import { OpenUploads, type S3Header, type Upload } from './open-uploads'
import type { S3Record } from './record'

const RESUME_FIELDS = ['name', 'path', 'size', 'fingerprint', 'algorithm', 'partSize'] as const
const UPLOAD_SWEEP_MS = 3_600_000
// How soon a file expires whose handler has stopped.
const FILE_SWEEP_MS = 60_000

/** A client's request to open or resume an upload. */
export interface OpenRequest {
  header: S3Header
  /** The id of the upload to resume, as the client gave it. */
  resumeId: unknown
  admit?: Admit
  /** Aborts when the client has disconnected. */
  signal: AbortSignal
}

export interface OpenResult {
  id: string
  /** The numbers of the parts that the store has. */
  parts: number[]
  /** The stored file that this one is a duplicate of. */
  original?: S3Record
}

/** Opens uploads, makes files of them, and expires both. */
export class S3Store implements Store<S3Record, { key: string }> {
  readonly uploads: OpenUploads
  readonly files: FinishedFiles
  private readonly digests: Digests
  private readonly drafts: Drafts
  private readonly announcer: Announcer<S3Record>
  private readonly uploadSweeper: Sweeper
  private readonly fileSweeper: Sweeper | undefined
  /** While `beforeUpload` runs, this handler makes no file of the owner's uploads, so a quota counts each once. */
  private readonly ownerLock = createLock()

  constructor(bucket: Bucket, layout: Layout, { logger, expireAfter, expireUnkeptAfter }: StoreSettings) {
    this.digests = new Digests(bucket, layout, logger)
    this.drafts = new Drafts(bucket, layout)
    this.uploads = new OpenUploads(bucket, layout)
    this.files = new FinishedFiles(bucket, layout, this.digests, this.drafts)
    this.announcer = new Announcer(this.files)
    this.uploadSweeper = new Sweeper(
      (signal) => this.expireUploads(expireAfter, signal),
      () => Math.min(expireAfter, UPLOAD_SWEEP_MS),
      () => logger,
    )
    if (expireUnkeptAfter) {
      this.fileSweeper = new Sweeper(
        (signal) => this.expireFiles(signal),
        () => Math.min(expireUnkeptAfter, FILE_SWEEP_MS),
        () => logger,
      )
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.digests.stop(), this.uploadSweeper.stop(), this.fileSweeper?.stop()])
  }

  placeOf(record: S3Record): { key: string } {
    return { key: this.files.contentKey(record) }
  }

  /** Gives nothing if only the hash can tell whether the file is a duplicate. */
  async begin(request: OpenRequest): Promise<OpenResult | undefined> {
    const { header } = request
    let original: S3Record | undefined
    if (header.hash) {
      original = await this.files.findByContent(header, header.hash)
    } else if (await this.files.hasPossibleDuplicate(header)) {
      return undefined
    }
    const needsBytes = !original

    const resumed = await this.resume(request, needsBytes)
    if (resumed) return { ...resumed, original }

    const upload = { ...header, id: newId() }
    await this.admitNew(upload, request)
    await this.uploads.create(upload, needsBytes)
    return { id: upload.id, parts: [], original }
  }

  /** A repeat finds the same file by the key, on whichever handler. */
  async merge(merge: Merge<S3Record>): Promise<S3Record> {
    const { key } = merge
    // With no secret to mix in, the key is what makes the id unguessable.
    if (!isId(key)) throw badRequest('"key" must be 32 random hex digits')
    const record = await this.announcer.merge(merge, () => this.findOrFinish(merge, key))
    if (!record.expiresAt) return record

    this.fileSweeper?.wakeAt(record.expiresAt)
    if (isOverdue(record)) {
      // Another handler may have expired it, since that one does not know that `onComplete` was running.
      const stored = await this.files.read(record.id)
      if (!stored) throw notFound('upload')
    }
    return record
  }

  /** Also removes what a failed merge has left. */
  async discard(upload: Upload): Promise<void> {
    await this.uploads.abort(upload)
    await this.stopMerges(upload)
    if (await this.uploads.isComplete(upload)) {
      const isRemoved = await this.files.removeContentIfUnused(upload, upload.id)
      // The record stays, so that the sweep checks the entries for this content.
      if (!isRemoved) return
    }
    await this.uploads.removeRecord(upload)
  }

  private async resume(request: OpenRequest, needsBytes: boolean): Promise<OpenResult | undefined> {
    const { header, resumeId } = request
    const saved = await this.uploads.findOpen(header.owner, resumeId)
    if (!saved) return undefined
    const isSameFile = RESUME_FIELDS.every((field) => saved[field] === header[field])
    if (!isSameFile) return undefined

    const takesBytes = Boolean(saved.multipartId)
    const parts = takesBytes === needsBytes ? await this.uploads.uploadedParts(saved) : undefined
    if (!parts) {
      await this.discard(saved)
      return undefined
    }
    await this.admitResumed(saved, request)
    return { id: saved.id, parts }
  }

  private async admitNew(upload: Upload, { admit, signal }: OpenRequest): Promise<void> {
    if (!admit) return
    await this.ownerLock(upload.owner, async () => {
      signal.throwIfAborted()
      // Written before the others are counted, so that two handlers never both overlook the other's.
      await this.uploads.write(upload)
      try {
        await this.runAdmit(upload, admit, signal)
        // A client that has left never learns the id, and the upload would count in `pending` until it expires.
        signal.throwIfAborted()
      } catch (error) {
        await this.uploads.removeRecord(upload)
        throw error
      }
    })
  }

  private async admitResumed(upload: Upload, { admit, signal }: OpenRequest): Promise<void> {
    if (!admit) return
    await this.ownerLock(upload.owner, async () => {
      signal.throwIfAborted()
      try {
        await this.runAdmit(upload, admit, signal)
      } catch (error) {
        if (isRefusal(error)) await this.discard(upload)
        throw error
      }
    })
  }

  private async runAdmit(upload: Upload, admit: Admit, signal: AbortSignal): Promise<void> {
    const pending = await this.uploads.pendingExcept(upload)
    signal.throwIfAborted()
    await admit(pending)
  }

  private async findOrFinish(merge: Merge<S3Record>, key: string): Promise<S3Record> {
    const { owner, uploadId, hash } = merge
    const id = fileId(owner, key, uploadId, hash)
    // In this order, since an upload's record is removed only after its file is there.
    const upload = await this.uploads.findOpen(owner, uploadId)
    const earlier = (await this.files.read(id)) ?? (await this.files.findByMergeKey(owner, key))
    checkSameHash(earlier, hash)

    const recalled = merge.recall()
    let record: S3Record | undefined
    if (earlier) {
      record = await this.reuse(earlier, upload)
    } else if (recalled && !isOverdue(recalled)) {
      if (upload) await this.discard(upload)
      record = recalled
    } else if (upload) {
      record = await this.finish(id, upload, merge)
    }
    if (!record) throw notFound('upload')
    return record
  }

  /** Does what is left of a merge that has written its record. */
  private async reuse(earlier: S3Record, upload: Upload | undefined): Promise<S3Record | undefined> {
    if (upload?.id === earlier.content) {
      await this.release(upload)
    } else if (upload) {
      await this.discard(upload)
    }
    return this.files.settle(earlier)
  }

  private async finish(id: string, upload: Upload, merge: Merge<S3Record>): Promise<S3Record | undefined> {
    if (!parseDigest(merge.hash, upload.algorithm)) {
      throw badRequest(`"hash" must be a hex digest made with ${upload.algorithm}`)
    }

    let original: S3Record | undefined
    if (upload.multipartId) {
      await this.uploads.complete(upload)
    } else {
      original = await this.files.findByContent(upload, merge.hash)
      if (!original) return undefined
    }

    const source: FileSource = {
      uploadId: upload.id,
      isOpen: () => this.uploads.isOpen(upload),
      hasContent: () => (original ? this.files.isIndexed(original) : this.uploads.isComplete(upload)),
    }
    await this.ownerLock.shared(upload.owner, async () => {
      const record = { ...newRecord(id, upload, merge), content: original?.content ?? upload.id }
      const isAdded = await this.files.add(record, source)
      if (isAdded) {
        await this.release(upload)
      } else {
        await this.discard(upload)
      }
    })
    // Read back, since another handler may have written the record.
    return this.files.read(id)
  }

  /** Closes an upload that has become a file. */
  private async release(upload: Upload): Promise<void> {
    const drafts = await this.drafts.ofUpload(upload)
    if (drafts.length > 0) await this.stopMerges(upload)
    await this.uploads.removeRecord(upload)
  }

  /** Afterwards, no merge of this upload can write, and those that wrote no record have no entry. */
  private async stopMerges(upload: Upload): Promise<void> {
    // A merge that is under way either sees this mark, or has its draft listed below.
    const discarded = { ...upload, discarded: true }
    await this.uploads.write(discarded)

    const drafts = await this.drafts.ofUpload(upload)
    const ids = new Set(upload.fileIds)
    for (const draft of drafts) ids.add(draft.fileId)
    if (ids.size === 0) return

    // Stored, so that a repeat or the sweep finds the entries after the drafts are gone.
    const fileIds = [...ids]
    await this.uploads.write({ ...discarded, fileIds })
    await this.drafts.revoke(drafts)
    await this.files.removeFailedEntries(upload, fileIds)
  }

  private async expireUploads(expireAfter: number, signal: AbortSignal): Promise<void> {
    const time = Date.now() - expireAfter
    for await (const upload of this.uploads.idleSince(time)) {
      signal.throwIfAborted()
      await this.files.removeOrphanedEntries(upload, upload.id)
      await this.discard(upload)
      await this.uploads.removeRecord(upload)
    }
    await this.drafts.sweep(time, signal)
  }

  private async expireFiles(signal: AbortSignal): Promise<void> {
    const nextDeadline = await this.files.deadlines.sweep((file) => this.expireFile(file), signal)
    this.fileSweeper?.wakeAt(nextDeadline)
  }

  private async expireFile({ id, expiresAt }: Deadline): Promise<boolean> {
    if (this.announcer.isAnnouncing(id)) return false
    const record = await this.files.read(id)
    // Each attempt at a merge may leave a marker, and only the record's counts.
    if (record?.expiresAt === expiresAt) await this.files.remove(id)
    return true
  }
}

function isOverdue({ expiresAt = Infinity }: S3Record): boolean {
  return expiresAt < Date.now()
}
