import { traitsOf } from './built-in'
import { ChunkSizer } from './chunk-sizer'
import { gaps, union, type ByteRange, type Ranges } from './ranges'
import { MiB, parseSize } from './size'
import type { CheckResult, Transport } from './transport'
import type { Size } from './types'

const DEFAULT_CHUNK_SIZE = 5 * MiB

/** How one file is cut into chunks. */
export class ChunkPlan {
  constructor(
    private readonly fileSize: number,
    private readonly sizing: number | ChunkSizer,
    private readonly transport: Transport,
  ) {}

  /** True if the protocol speaks in offsets, so that a chunk can start anywhere. */
  get byOffset(): boolean {
    return typeof this.transport.chunkSize === 'object' || Boolean(traitsOf(this.transport).byOffset)
  }

  get sizer(): ChunkSizer | undefined {
    return typeof this.sizing === 'number' ? undefined : this.sizing
  }

  get size(): number {
    return typeof this.sizing === 'number' ? this.sizing : this.sizing.size
  }

  get count(): number {
    const round = this.transport.growLastChunk ? Math.floor : Math.ceil
    return Math.max(1, round(this.fileSize / this.size))
  }

  rangeOf(index: number): ByteRange {
    const isLast = index === this.count - 1
    return [index * this.size, isLast ? this.fileSize : (index + 1) * this.size]
  }

  indexAt(offset: number): number {
    return Math.min(Math.floor(offset / this.size), this.count - 1)
  }

  /** The first chunk that has a byte outside `taken`. */
  next(taken: Ranges): ByteRange | undefined {
    const [gap] = gaps(taken, [0, this.fileSize])
    if (!gap) return undefined
    const [start, end] = gap
    return this.byOffset ? [start, Math.min(end, start + this.size)] : this.rangeOf(this.indexAt(start))
  }

  /** The bytes that a transport's `uploaded` stands for. Servers often give indexes as text. */
  toRanges(uploaded: NonNullable<CheckResult['uploaded']>): Ranges {
    const ranges: ByteRange[] = []
    for (const item of uploaded) {
      if (Array.isArray(item)) {
        const [start, end] = item
        ranges.push([Math.max(0, start), Math.min(end, this.fileSize)])
      } else if (/^\d+$/.test(String(item)) && Number(item) < this.count) {
        ranges.push(this.rangeOf(Number(item)))
      }
    }
    return union(ranges)
  }
}

/** A size that the server has `dictated` is not fitted to the protocol. */
export type Planner = (
  transport: Transport,
  fileSize: number,
  fixedSize?: number,
  dictated?: boolean,
) => ChunkPlan

/** Makes plans, and shares what one file has learnt about the connection with the next. */
export function createPlanner(): Planner {
  const sizers = new Map<string, ChunkSizer>()

  function sizerFor(id: string | undefined, min: number, max: number): ChunkSizer {
    const key = [id, min, max].join()
    if (!sizers.has(key)) sizers.set(key, new ChunkSizer(min, max))
    return sizers.get(key)!
  }

  return (transport, fileSize, fixedSize, dictated) => {
    if (fixedSize && dictated) return new ChunkPlan(fileSize, fixedSize, transport)
    const preferred = transport.chunkSize ?? DEFAULT_CHUNK_SIZE
    const wanted = fixedSize ?? (typeof preferred === 'function' ? preferred(fileSize) : preferred)
    if (typeof wanted === 'object') {
      const sizer = sizerFor(transport.id, chunkBytes(wanted.min), chunkBytes(wanted.max))
      return new ChunkPlan(fileSize, sizer, transport)
    }
    const fitted = transport.fitChunkSize?.(chunkBytes(wanted), fileSize) ?? wanted
    return new ChunkPlan(fileSize, chunkBytes(fitted), transport)
  }
}

function chunkBytes(size: Size): number {
  return Math.max(1, parseSize(size, 'chunkSize'))
}
