import { ignore, throwIfAborted } from '../abort'
import { ChunkSizer } from '../chunk-sizer'
import { readSlices } from '../read-slices'
import { KiB, MiB } from '../size'
import { Gzip } from './gzip'
import { savingOf } from './sample'
import { SpeedMeter } from './speed-meter'

/** The most bytes that are compressed for one request. The result is held in memory. */
export const MOST_COMPRESSED_BYTES = 16 * MiB
/** The first chunk of a file that shrinks, while the connection's speed is unknown. */
export const LEAST_PROBE_BYTES = 512 * KiB
// A smaller request takes the time of its round trip, whatever it carries.
const LEAST_BYTES = 32 * KiB
// About 10 ms of the page's thread.
const SLICE_BYTES = 256 * KiB
const LEAST_SAVING = 0.1
// In bytes a millisecond, until it is measured: that of a slow computer.
const ASSUMED_COMPRESSION_SPEED = 20_000
// Neither speed is known exactly, and in doubt the bytes go as they are.
const MARGIN = 1.25
// A shorter time may have been spent on the server's disk.
const SLOW_SENDING_MS = 120
const CONNECTION_VALID_MS = 10_000
// Short, since the page may only have been busy, and a speed that is too low is never measured again.
const COMPRESSION_VALID_MS = 2000
const PROBE_MS = 1000

/** The first `size` bytes of a blob, as gzip. */
export interface Compressed {
  size: number
  body: Blob
}

type IsEnough = (size: number) => boolean

/**
 * Compresses what goes to one server, while that makes the upload faster: the content must shrink, and the connection
 * must have shown itself to be slower than compressing. All three are measured.
 */
export class Compressor {
  /** Compressed chunks carry more in the same time, so their size adapts by itself. */
  readonly sizer = new ChunkSizer(LEAST_BYTES, MOST_COMPRESSED_BYTES)
  private readonly sending = new SpeedMeter(CONNECTION_VALID_MS)
  private readonly compressing = new SpeedMeter(COMPRESSION_VALID_MS)
  /** The time of the quickest request. A far server is no slow connection. */
  private roundTripMs: number | undefined
  private slowUntil = 0

  /** True if the connection is known to be so slow that compressing can pay. */
  get isConnectionSlow(): boolean {
    return performance.now() < this.slowUntil && this.pays(1)
  }

  /**
   * Gives nothing if `blob` goes faster as it is, or cannot be read. It ends early if `isEnough` says so of the bytes
   * that it has compressed.
   */
  async compress(blob: Blob, signal: AbortSignal, isEnough?: IsEnough): Promise<Compressed | undefined> {
    if (!this.isConnectionSlow || !(await this.wouldPay(blob))) return undefined
    const compressed = await this.gzip(blob, signal, isEnough).catch(ignore)
    return compressed && compressed.body.size < compressed.size ? compressed : undefined
  }

  /** How many of `size` bytes to send as they are. While it is unclear whether compressing pays, a short chunk finds out. */
  async plainSize(file: Blob, size: number): Promise<number> {
    const probeSize = Math.max(LEAST_PROBE_BYTES, Math.floor((this.sending.speed ?? 0) * PROBE_MS))
    if (size <= probeSize) return size
    const mayPay = await this.wouldPay(file)
    return mayPay ? probeSize : size
  }

  /** Learns from a request that carries `size` bytes of files in a body of `bodySize`. */
  async measure<T>(size: number, bodySize: number, send: () => Promise<T>): Promise<T> {
    const startedAt = performance.now()
    const roundTripMs = this.roundTripMs ?? 0
    const isLarge = size >= LEAST_BYTES
    const result = await (isLarge ? this.sending.measure(bodySize, send, roundTripMs) : send())
    const ms = performance.now() - startedAt
    this.roundTripMs = Math.min(ms, this.roundTripMs ?? Infinity)

    const sendingMs = ms - roundTripMs
    const isSlow = isLarge && sendingMs > SLOW_SENDING_MS && sendingMs > size / this.compressionSpeed
    if (isSlow) this.slowUntil = performance.now() + CONNECTION_VALID_MS
    return result
  }

  private get compressionSpeed(): number {
    return this.compressing.speed ?? ASSUMED_COMPRESSION_SPEED
  }

  /** True if bytes that shrink by this share are saved faster than the connection would carry them. */
  private pays(saving: number): boolean {
    const sendingSpeed = this.sending.speed ?? 0
    return saving >= LEAST_SAVING && saving * this.compressionSpeed > sendingSpeed * MARGIN
  }

  private async wouldPay(blob: Blob): Promise<boolean> {
    return blob.size >= LEAST_BYTES && this.pays(await savingOf(blob))
  }

  private async gzip(blob: Blob, signal: AbortSignal, isEnough?: IsEnough): Promise<Compressed> {
    const gzip = new Gzip()
    const slices = readSlices(blob, SLICE_BYTES)
    let size = 0

    // The wait for a slice is measured too, as it is long when the page is busy.
    async function compressSlice(): Promise<void> {
      const { value } = await slices.next()
      throwIfAborted(signal)
      await gzip.write(value!)
    }

    while (size < blob.size && !isEnough?.(size)) {
      const sliceSize = Math.min(SLICE_BYTES, blob.size - size)
      await this.compressing.measure(sliceSize, compressSlice)
      size += sliceSize
    }
    return { size, body: await gzip.finish() }
  }
}
