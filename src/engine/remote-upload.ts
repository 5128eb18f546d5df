import { ignore } from '../core/abort'
import { traitsOf } from '../core/built-in'
import type { ChunkPlan } from '../core/chunk-plan'
import { byteCount, intersection, union, type Ranges } from '../core/ranges'
import { ResumeSlot, resumeKeyOf, type Chunking } from '../core/resume-store'
import { MiB } from '../core/size'
import type { CheckResult, Chunk, ChunkResult, Stored } from '../core/transport'
import type { Destination } from './destination'
import type { LocalFile } from './local-file'
import { addressesOf } from './session-address'
import { StepContext } from './step-context'
import { UploadState } from './upload-state'

const DISCARD_TIMEOUT_MS = 10_000

/** What the server holds of one file, and the copy that the browser saves. Only its own methods change it. */
export type RemoteUpload = Readonly<Upload>

/** Starts from what an earlier visit has saved of this upload, if anything. */
export async function loadRemoteUpload(
  file: LocalFile,
  destination: Destination,
  isResumable: boolean,
): Promise<RemoteUpload> {
  const { transport } = destination
  const needsNoState = !transport.check || transport.appends || traitsOf(transport).neverResumes
  if (needsNoState || !isResumable) return new Upload(file, destination)
  const slot = new ResumeSlot(await resumeKeyOf(transport, file, destination.resumeScope))
  if (traitsOf(transport).takesDataAtEnd) return new Upload(file, destination, slot)
  return new Upload(file, destination, slot, await addressesOf(file, destination))
}

class Upload extends UploadState {
  plan!: ChunkPlan
  // Assigned, so that the copy which a trial puts aside has it too.
  private ownHash: string | undefined = undefined
  /** The upload that a trial has put aside. */
  private beforeTrial: UploadState | undefined

  constructor(
    private readonly file: LocalFile,
    private readonly destination: Destination,
    private readonly slot?: ResumeSlot,
    private readonly addresses?: string[],
  ) {
    super()
    const saved = slot?.load()
    if (!slot || !saved) return
    const { chunkSize, dictated, mixed } = saved
    this.chunking = { chunkSize, dictated, mixed }
    // Opened with other fields, it would end up where those pointed.
    if (addresses && saved.address && !addresses.includes(saved.address)) return
    this.session = saved.session
    this.isInherited = saved.session !== undefined
    this.failure = saved.failure
    this.earlierHash = saved.hash
    this.parts = slot.loadParts(file.size / (chunkSize ?? MiB))
  }

  get missingBytes(): number {
    return this.file.size - byteCount(this.acknowledged)
  }

  get isOpen(): boolean {
    return this.stage === 'open'
  }

  /** True for a new upload in place of one that may be a dead end, until the server takes a chunk of it. */
  get isTrial(): boolean {
    return this.beforeTrial !== undefined
  }

  /** Numbered chunks of two sizes must never mix, so an upload keeps the size that it began with. */
  planChunks(wantedSize: number | undefined): void {
    const { chunkSize = wantedSize, dictated } = this.chunking
    this.plan = this.planFor(chunkSize, dictated)
    if (!this.plan.byOffset) this.chunking = { ...this.chunking, chunkSize: this.plan.size }
  }

  /** True if a new upload would be cut differently, because the app has changed its chunk size. */
  hasOutdatedSize(wantedSize: number | undefined): boolean {
    if (this.plan.byOffset || this.chunking.dictated) return false
    return this.planFor(wantedSize).size !== this.plan.size
  }

  /** Takes what the transport's `check` has returned. */
  applyCheck({ session, chunkSize, uploaded, duplicate, result }: CheckResult): void {
    let isSameUpload = JSON.stringify(session) === JSON.stringify(this.session)
    if (chunkSize != null && (!isSameUpload || session === undefined)) {
      const size = parseDictatedSize(chunkSize)
      if (size !== this.chunking.chunkSize) isSameUpload = false
      this.chunking = { chunkSize: size, dictated: true }
      this.planChunks(size)
    }

    const acknowledged = this.rangesAfterCheck(uploaded, isSameUpload)
    const startsOver = !isSameUpload || !acknowledged.length
    // Bytes beyond our chunks came with a response that we never saw, so an earlier one is not the server's last word.
    const hasGrown =
      byteCount(acknowledged) > byteCount(this.acknowledged) && !this.destination.transport.merge
    if (startsOver || hasGrown) this.stored = undefined
    if (startsOver || session === undefined) this.earlierHash = undefined
    if (!isSameUpload) {
      this.parts = {}
      this.isInherited = false
    }

    this.session = session
    this.acknowledged = acknowledged
    this.isListed = Boolean(uploaded)
    this.hasSentAll = false
    this.duplicate = duplicate
    this.result = result
    this.stage = 'open'
    if (!this.slot) return
    this.save()
    this.file.hashQuietly().then((hash) => this.saveHash(hash), ignore)
  }

  beginRequest(): void {
    this.awaitsConfirmation = true
    // A lost merge may have used up the old upload's chunks. Another one would then merge only the trial's.
    const wasComplete = this.beforeTrial && byteCount(this.beforeTrial.acknowledged) === this.file.size
    if (wasComplete) this.keepTrial()
  }

  /** Takes what the transport's `sendChunk` has returned. */
  acknowledge({ index, start, end }: Chunk, returned: ChunkResult | void): void {
    const missingBefore = this.missingBytes
    this.acknowledged = union([...this.acknowledged, [start, end]])
    this.awaitsConfirmation = false
    this.hasSentAll = this.missingBytes === 0
    this.isInherited = false
    this.keepTrial()
    if (this.missingBytes < missingBefore) this.noteFailure(undefined)
    if (!returned) return

    const { part, session, ...stored } = returned
    if (session != null) this.takeSession(session)
    if (part !== undefined) this.takePart(index, part)
    const isOnlyProgress = (part !== undefined || 'session' in Object(returned)) && !rankOf(stored)
    if (isOnlyProgress) return
    // In parallel, the response that names the file need not be the last.
    if (rankOf(stored) < rankOf(this.stored)) return
    this.stored = typeof returned === 'object' ? stored : returned
  }

  /** It is saved, so that a reload counts as a retry. */
  noteFailure(failure: string | undefined): void {
    if (failure === this.failure) return
    this.failure = failure
    this.save()
  }

  /** Kept, so that a pause or a failure from here on does not store the file twice. */
  finish(result: Stored): void {
    this.result = result
  }

  /** For an upload that the server has lost, or holds wrong bytes of. */
  restart(isCorrupt: boolean): void {
    this.clear(this.plan.byOffset ? {} : { ...this.chunking, chunkSize: this.plan.size, dictated: undefined })
    if (isCorrupt) this.stage = 'corrupt'
  }

  /** Restarts the upload with today's chunk size. The old one is kept for `abandonTrial`, and stays saved. */
  startTrial(wantedSize: number | undefined): void {
    const changesSize = this.hasOutdatedSize(wantedSize)
    if (changesSize) {
      // The trial may overwrite chunks of the old upload, even if it fails.
      this.chunking = { ...this.chunking, mixed: true }
      this.acknowledged = []
      this.save()
    }
    this.beforeTrial = { ...this }
    if (changesSize) this.plan = this.planFor(wantedSize)
    this.restart(false)
  }

  abandonTrial(): void {
    Object.assign(this, this.beforeTrial, { beforeTrial: undefined })
  }

  /** Clears all that is known of the upload, here and in the browser's storage. The server is not told. */
  reset(): void {
    this.beforeTrial = undefined
    this.clear({})
  }

  /** Forgets the upload, and has the server delete its bytes if the transport can. It never fails. */
  async discard(): Promise<void> {
    const { session, destination } = this
    const { transport } = destination
    this.beforeTrial = undefined
    // The chunks stay on the server, so their size must stay known.
    if (!transport.discard) return this.clear(this.chunking)
    // Before `check` has returned, only an earlier visit's session names anything.
    const isOnServer =
      session !== undefined || this.acknowledged.length > 0 || (!transport.check && this.isOpen)
    this.reset()
    if (!isOnServer) return
    const options = { signal: new AbortController().signal, stallTimeout: DISCARD_TIMEOUT_MS }
    const context = new StepContext(destination, this.file).create(options)
    await Promise.resolve()
      .then(() => transport.discard?.({ ...context, session }))
      .catch(ignore)
  }

  private planFor(chunkSize: number | undefined, isDictated?: boolean): ChunkPlan {
    const { sender, transport } = this.destination
    return sender.planner(transport, this.file.size, chunkSize, isDictated)
  }

  private rangesAfterCheck(uploaded: CheckResult['uploaded'], isSameUpload: boolean): Ranges {
    if (this.stage === 'corrupt') return []
    const known = isSameUpload ? this.acknowledged : []
    if (!uploaded) return known
    const listed = this.plan.toRanges(uploaded)
    return this.chunking.mixed ? intersection(listed, known) : listed
  }

  /** Only the first counts: a transport may return a response's body, with a `session` of another meaning. */
  private takeSession(session: unknown): void {
    if (this.session !== undefined) return
    this.session = session
    this.save()
  }

  private takePart(index: number, part: unknown): void {
    this.parts[index] = part
    if (this.isOpen) this.slot?.savePart(index, this.parts)
  }

  /** The trial becomes the upload, and the old one is forgotten. */
  private keepTrial(): void {
    if (!this.isTrial) return
    this.beforeTrial = undefined
    this.slot?.forget()
    this.save()
  }

  /** Forgets all but how the file is cut. */
  private clear(chunking: Chunking): void {
    Object.assign(this, new UploadState(), { chunking })
    if (this.isTrial) return
    this.slot?.forget()
    if (chunking.chunkSize) this.slot?.save(chunking)
  }

  private saveHash(hash: string): void {
    this.ownHash = hash
    this.save()
  }

  private save(): void {
    const { session, chunking, addresses, failure } = this
    const isWorthSaving = this.isOpen || session !== undefined
    if (!isWorthSaving || this.isTrial) return
    this.slot?.save({ session, ...chunking, address: addresses?.[0], hash: this.hashOfSentFile(), failure })
  }

  /** Once two files have gone into one upload, no file may match it. */
  private hashOfSentFile(): string | undefined {
    const { earlierHash, ownHash } = this
    if (earlierHash && ownHash && earlierHash !== ownHash) return 'none'
    return earlierHash ?? ownHash
  }
}

function parseDictatedSize(given: unknown): number {
  const size = Number(given)
  if (Number.isInteger(size) && size > 0) return size
  throw new TypeError(`"chunkSize" from check must be a whole number of bytes, not "${String(given)}"`)
}

/** How much a response says of the finished file. */
function rankOf({ url, id, response }: Stored = {}): number {
  if (url) return 3
  if (id != null) return 2
  return response ? 1 : 0
}
