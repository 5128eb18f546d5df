import { ignore } from '../core/abort'
import { traitsOf } from '../core/built-in'
import type { ChunkPlan } from '../core/chunk-plan'
import { byteCount, union, type Ranges } from '../core/ranges'
import { ResumeSlot, resumeKeyOf, type Parts } from '../core/resume-store'
import { MiB } from '../core/size'
import type { CheckResult, Chunk, ChunkResult, Stored } from '../core/transport'
import { fingerprint } from '../hashing/fingerprint'
import type { Destination } from './destination'
import type { LocalFile } from './local-file'

const DISCARD_TIMEOUT_MS = 10_000

/** What the server holds of one file, and the copy that the browser saves. Only its own methods change it. */
export type RemoteUpload = Readonly<Upload>

/** Takes up what an earlier visit saved. */
export async function recall(
  file: LocalFile,
  destination: Destination,
  isResumable: boolean,
): Promise<RemoteUpload> {
  const { transport } = destination
  const { takesDataAtEnd, addressOf } = traitsOf(transport)
  const slot = transport.check && isResumable ? new ResumeSlot(await resumeKeyOf(transport, file)) : undefined
  if (!slot || takesDataAtEnd) return new Upload(file, destination, slot)
  const fields = Object.entries({ ...(await destination.address(file)), ...(await addressOf?.(file)) }).sort(
    ([a], [b]) => (a < b ? -1 : 1),
  )
  return new Upload(file, destination, slot, await fingerprint(new Blob([JSON.stringify(fields)])))
}

class Upload {
  plan!: ChunkPlan
  session: unknown
  /** The bytes that the server has acknowledged. */
  held: Ranges = []
  parts: Parts = {}
  duplicate: CheckResult['duplicate']
  /** What a chunk's answer said of the finished file. */
  stored: Stored | undefined
  /** The finished file. */
  result: Stored | undefined
  /** Of the file whose bytes an earlier visit sent. */
  earlierHash: string | undefined
  /** The size that the server's chunk numbers refer to, and whether the server chose it. */
  private cutting: { chunkSize?: number; dictated?: boolean } = {}
  /** Counted only while the server does not say what it holds. */
  private failedMerges = 0
  /** `spoilt`: the server's bytes were wrong, so its next list of them does not count. */
  private stage: 'unopened' | 'open' | 'spoilt' = 'unopened'

  /** `address` stands for the `data` that a session is bound to. */
  constructor(
    private readonly file: LocalFile,
    private readonly destination: Destination,
    private readonly slot: ResumeSlot | undefined,
    private readonly address?: string,
  ) {
    const saved = slot?.load()
    if (!saved) return
    const { session, chunkSize, dictated, hash, address: savedAddress = address } = saved
    this.cutting = { chunkSize, dictated }
    // Opened with other fields, it would end up where those pointed.
    if (address && savedAddress !== address) return
    this.session = session
    this.earlierHash = hash
    this.parts = slot!.loadParts(file.size / (chunkSize ?? MiB))
  }

  get missing(): number {
    return this.file.size - byteCount(this.held)
  }

  /** Numbered chunks of two sizes must never mix, so an upload keeps the size that it began with. */
  cut(wantedSize: number | undefined): void {
    const { chunkSize = wantedSize, dictated } = this.cutting
    this.plan = this.destination.planner(this.destination.transport, this.file.size, chunkSize, dictated)
    if (!this.plan.byOffset) this.cutting = { chunkSize: this.plan.size, dictated }
  }

  /** Takes the answer of `check`. */
  adopt({ session, chunkSize, uploaded, duplicate, result }: CheckResult): void {
    let isSame = JSON.stringify(session) === JSON.stringify(this.session)
    if (chunkSize != null && (!isSame || session === undefined)) {
      const size = dictatedSize(chunkSize)
      isSame &&= size === this.cutting.chunkSize
      this.cutting = { chunkSize: size, dictated: true }
      this.cut(size)
    }
    const reported = uploaded ? this.plan.toRanges(uploaded) : isSame ? this.held : []
    const held = this.stage === 'spoilt' ? [] : reported
    // What it has beyond our chunks came with an answer that we never saw, so an earlier one is not its last word.
    const hasGrown = byteCount(held) > byteCount(this.held) && !this.destination.transport.merge
    if (!isSame || !held.length || hasGrown) this.stored = undefined
    if (!isSame || !held.length || session === undefined) this.earlierHash = undefined
    if (!isSame) this.parts = {}
    if (uploaded) this.failedMerges = 0
    Object.assign(this, { session, held, duplicate, result, stage: 'open' })
    if (!this.slot) return
    this.save()
    this.file.hashQuietly().then((hash) => this.save(hash), ignore)
  }

  acknowledge({ index, start, end }: Chunk, answer: ChunkResult | void): void {
    this.held = union([...this.held, [start, end]])
    if (!answer) return
    const { part, ...stored } = answer
    if (part !== undefined) {
      this.parts[index] = part
      if (this.stage === 'open') this.slot?.savePart(index, this.parts)
      if (!worthOf(stored)) return
    }
    // In parallel, the answer that names the file need not be the last.
    if (worthOf(stored) >= worthOf(this.stored)) this.stored = typeof answer === 'object' ? stored : answer
  }

  /** True if the chunks are likely gone, as after a merge whose answer was lost, and no other try can succeed. */
  mergeFailed(): boolean {
    return ++this.failedMerges > 1
  }

  /** Kept, so that a pause or a failure from here on does not store the file twice. */
  finish(result: Stored): void {
    this.result = result
  }

  /** For an upload that the server has lost, or holds wrong bytes of. */
  startAnew(spoilt: boolean): void {
    this.forget()
    if (spoilt) this.stage = 'spoilt'
    if (!this.plan.byOffset) this.cutting = { chunkSize: this.plan.size }
  }

  /** Drops all that is known of the upload, here and in the browser's storage. */
  forget(): void {
    this.slot?.forget()
    this.session = this.duplicate = this.stored = this.result = this.earlierHash = undefined
    Object.assign(this, { held: [], parts: {}, cutting: {}, failedMerges: 0, stage: 'unopened' })
  }

  /** Also has the server throw its bytes away. It never fails: the server expires what is left. */
  async discard(): Promise<void> {
    const { session, destination } = this
    const { transport } = destination
    // Before `check` has answered, only an earlier visit's session names anything.
    const isNamed =
      session !== undefined || this.held.length > 0 || (!transport.check && this.stage === 'open')
    if (!transport.discard) return
    this.forget()
    if (!isNamed) return
    const options = { signal: new AbortController().signal, stallTimeout: DISCARD_TIMEOUT_MS }
    await Promise.resolve()
      .then(() => transport.discard?.({ ...destination.context(this.file, options), session }))
      .catch(ignore)
  }

  private save(hash?: string): void {
    const { session, cutting, address, earlierHash } = this
    if (this.stage === 'open') this.slot?.save({ session, ...cutting, address, hash: earlierHash ?? hash })
  }
}

function dictatedSize(given: unknown): number {
  const size = Number(given)
  if (Number.isInteger(size) && size > 0) return size
  throw new TypeError(`"chunkSize" from check must be a whole number of bytes, not "${String(given)}"`)
}

function worthOf({ url, id, response }: Stored = {}): number {
  return url ? 3 : id != null ? 2 : response ? 1 : 0
}
