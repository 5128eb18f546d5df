import { traitsOf } from './built-in'
import { ChunkSizer } from './chunk-sizer'
import { gaps, union, type ByteRange, type Ranges } from './ranges'
import { MiB, parseSize } from './size'
import type { CheckResult, Transport } from './transport'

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
    return [index * this.size, index === this.count - 1 ? this.fileSize : (index + 1) * this.size]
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
    const ranges = uploaded.flatMap((item): ByteRange[] => {
      if (Array.isArray(item)) return [[Math.max(0, item[0]), Math.min(item[1], this.fileSize)]]
      const index = /^\d+$/.test(String(item)) ? Number(item) : Infinity
      return index < this.count ? [this.rangeOf(index)] : []
    })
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

/** Makes plans, and shares what one file has learnt about the link with the next. */
export function createPlanner(): Planner {
  const sizers = new Map<string, ChunkSizer>()

  function sizerFor(id: string | undefined, min: number, max: number): ChunkSizer {
    const key = [id, min, max].join()
    if (!sizers.has(key)) sizers.set(key, new ChunkSizer(min, max))
    return sizers.get(key)!
  }

  return (transport, fileSize, fixedSize, dictated) => {
    if (fixedSize && dictated) return new ChunkPlan(fileSize, fixedSize, transport)
    const own = transport.chunkSize ?? 5 * MiB
    const wanted = fixedSize ?? (typeof own === 'function' ? own(fileSize) : own)
    const bytes = (size: number | string): number => Math.max(1, parseSize(size, 'chunkSize'))
    const sizing =
      typeof wanted === 'object'
        ? sizerFor(transport.id, bytes(wanted.min), bytes(wanted.max))
        : bytes(transport.fitChunkSize?.(bytes(wanted), fileSize) ?? wanted)
    return new ChunkPlan(fileSize, sizing, transport)
  }
}
