import { ignore } from '../../core/abort'
import type { ChunkPlan } from '../../core/chunk-plan'
import { union, type Ranges } from '../../core/ranges'
import { forgetResumeState, loadResumeState, resumeKeyOf, saveResumeState } from '../../core/resume-store'
import type { CheckResult, Chunk, Stored } from '../../core/transport'
import type { Destination } from './destination'
import type { LocalFile } from './local-file'

const DISCARD_PATIENCE_MS = 10_000

/** What the server holds of one file, and the copy that the browser saves. Only its own methods change it. */
export type RemoteUpload = Readonly<Upload>

/** Takes up what this task knows, or what an earlier visit saved. */
export async function recall(
  known: RemoteUpload | undefined,
  file: LocalFile,
  destination: Destination,
  chunkSize: number | undefined,
): Promise<RemoteUpload> {
  const key = await resumeKeyOf(destination.transport, file)
  const remote = known?.key === key ? known : new Upload(key, file, destination)
  remote.cut(chunkSize)
  return remote
}

class Upload {
  plan!: ChunkPlan
  session: unknown
  /** The bytes that the server has acknowledged. */
  held: Ranges = []
  duplicate: CheckResult['duplicate']
  /** What a chunk's answer said of the finished file. */
  stored: Stored | undefined
  /** The finished file. */
  result: Stored | undefined
  /** Of the file whose bytes an earlier visit sent. */
  earlierHash: string | undefined
  /** The size that the server's chunk numbers refer to. */
  private chunkSize: number | undefined
  /** `spoilt`: the server's bytes were wrong, so its next list of them does not count. */
  private stage: 'unopened' | 'open' | 'spoilt' = 'unopened'

  constructor(
    readonly key: string,
    private readonly file: LocalFile,
    private readonly destination: Destination,
  ) {
    const saved = destination.transport.check && loadResumeState(key)
    this.session = saved?.session
    this.chunkSize = saved?.chunkSize
    this.earlierHash = saved?.hash
  }

  /** Numbered chunks of two sizes must never mix, so an upload keeps the size that it began with. */
  cut(wantedSize: number | undefined): void {
    this.plan = this.destination.plan(this.file.size, this.chunkSize ?? wantedSize)
    if (!this.plan.byOffset) this.chunkSize = this.plan.size
  }

  /** Takes the answer of `check`. */
  adopt({ session, uploaded, duplicate, result }: CheckResult): void {
    const isSame = JSON.stringify(session) === JSON.stringify(this.session)
    const reported = uploaded ? this.plan.toRanges(uploaded) : isSame ? this.held : []
    const held = this.stage === 'spoilt' ? [] : reported
    if (!isSame || !held.length) this.stored = undefined
    if (!isSame || !held.length || session === undefined) this.earlierHash = undefined
    Object.assign(this, { session, held, duplicate, result, stage: 'open' })
    if (!this.destination.transport.check) return
    this.save()
    this.file.hashQuietly().then((hash) => this.save(hash), ignore)
  }

  acknowledge({ start, end }: Chunk, stored: Stored | void): void {
    this.held = union([...this.held, [start, end]])
    // In parallel, the answer that names the file need not be the last.
    if (stored && worthOf(stored) >= worthOf(this.stored)) this.stored = stored
  }

  /** Kept, so that a pause or a failure from here on does not store the file twice. */
  finish(result: Stored): void {
    this.result = result
  }

  /** For an upload that the server has lost, or holds wrong bytes of. */
  startAnew(spoilt: boolean): void {
    this.forget()
    if (spoilt) this.stage = 'spoilt'
    if (!this.plan.byOffset) this.chunkSize = this.plan.size
  }

  /** Drops all that is known of the upload, here and in the browser's storage. */
  forget(): void {
    forgetResumeState(this.key)
    this.session = this.duplicate = this.stored = this.result = this.earlierHash = this.chunkSize = undefined
    this.held = []
    this.stage = 'unopened'
  }

  /** Also has the server throw its bytes away. It never fails: the server expires what is left. */
  async discard(): Promise<void> {
    const { session, destination } = this
    const { transport } = destination
    // Before `check` has answered, only an earlier visit's session names anything.
    const isNamed = !transport.check || session !== undefined || this.held.length > 0
    if (!transport.discard || (this.stage !== 'open' && session === undefined)) return
    this.forget()
    if (!isNamed) return
    const options = { signal: new AbortController().signal, patience: DISCARD_PATIENCE_MS }
    await Promise.resolve()
      .then(() => transport.discard?.({ ...destination.context(this.file, options), session }))
      .catch(ignore)
  }

  private save(hash?: string): void {
    const { session, chunkSize, earlierHash } = this
    if (this.stage === 'open') saveResumeState(this.key, { session, chunkSize, hash: earlierHash ?? hash })
  }
}

function worthOf({ url, id, response }: Stored = {}): number {
  return url ? 3 : id != null ? 2 : response ? 1 : 0
}
