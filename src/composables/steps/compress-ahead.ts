import { onAbort } from '../../core/abort'
import { traitsOf } from '../../core/built-in'
import { ChunkPlan } from '../../core/chunk-plan'
import type { ChunkSizer } from '../../core/chunk-sizer'
import {
  LEAST_PROBE_BYTES,
  MOST_COMPRESSED_BYTES,
  type Compressed,
  type Compressor,
} from '../../core/compression/compressor'
import { canCompress } from '../../core/compression/gzip'
import { savingOf } from '../../core/compression/sample'
import type { ByteRange, Ranges } from '../../core/ranges'
import { MiB } from '../../core/size'
import type { Run } from '../../engine/run'

/** The bytes for one request. */
export interface NextChunk {
  range: ByteRange
  compressed?: Blob
  /** What has chosen the size, unless it is the plan's own. */
  sizer?: ChunkSizer
}

// A chunk that is due goes with what has been compressed of it, but with this much at least.
const LEAST_PART_BYTES = MiB

/** False if no chunk of this run can be compressed, whatever the server offers. */
export function mayCompress({ settings, transport }: Run): boolean {
  return settings.compress && canCompress() && Boolean(traitsOf(transport).compressor)
}

/** For while the upload opens, so that its first chunk need not wait for the sample. */
export function sampleEarly(run: Run): void {
  if (mayCompress(run) && run.file.size > LEAST_PROBE_BYTES) void savingOf(run.file.blob)
}

/** The compressing of one chunk. */
class Job {
  private readonly stopping = new AbortController()
  private readonly compressing: Promise<Compressed | undefined>
  private isDue = false

  constructor(
    compressor: Compressor,
    blob: Blob,
    readonly start: number,
    private readonly sizer: ChunkSizer | undefined,
  ) {
    const isEnough = (size: number): boolean => this.isDue && size >= LEAST_PART_BYTES
    this.compressing = compressor.compress(blob, this.stopping.signal, isEnough)
  }

  /** The connection is free, and should not wait for more. Gives nothing if compressing does not pay. */
  async finish(): Promise<NextChunk | undefined> {
    this.isDue = true
    const compressed = await this.compressing
    if (!compressed) return undefined
    const { start, sizer } = this
    return { range: [start, start + compressed.size], compressed: compressed.body, sizer }
  }

  abort(): void {
    this.stopping.abort()
  }
}

/** Compresses a run's next chunk while the one before it is sent. It holds that one chunk, and no more. */
export class CompressAhead {
  private job: Job | undefined
  private readonly stopListening: () => void

  /** `taken` gives the bytes that are on the server, or on their way. */
  constructor(
    private readonly run: Run,
    private readonly taken: () => Ranges,
  ) {
    this.stopListening = onAbort(run.signal, () => this.dropJob())
  }

  /** Begins with the first missing bytes, if the connection is slow enough. */
  begin(): void {
    this.dropJob()
    const { compressor } = this
    if (!compressor?.isConnectionSlow) return
    const plan = this.planFor(compressor)
    const range = plan.next(this.taken())
    if (!range) return
    this.job = new Job(compressor, this.run.file.blob.slice(...range), range[0], plan.sizer)
  }

  /** What to send in place of the `planned` chunk. It starts at the same byte. */
  async take(planned: ByteRange): Promise<NextChunk> {
    const [start, end] = planned
    const { compressor } = this
    if (!compressor) return { range: planned }
    if (this.job?.start !== start) this.begin()
    if (this.job) return (await this.job.finish()) ?? { range: planned }
    const size = await compressor.plainSize(this.run.file.blob, end - start)
    return { range: [start, start + size] }
  }

  stop(): void {
    this.stopListening()
    this.dropJob()
  }

  private get compressor(): Compressor | undefined {
    const { transport } = this.run
    return traitsOf(transport).compressor?.(transport)
  }

  /** A size that the app has fixed holds for compressed chunks too, as far as memory allows. */
  private planFor(compressor: Compressor): ChunkPlan {
    const { file, remote, transport } = this.run
    const sizing = remote.plan.sizer ? compressor.sizer : Math.min(remote.plan.size, MOST_COMPRESSED_BYTES)
    return new ChunkPlan(file.size, sizing, transport)
  }

  private dropJob(): void {
    this.job?.abort()
    this.job = undefined
  }
}
