import { MiB } from './size'

const FIRST_SIZE = 4 * MiB
// Long enough to hide the pause between two chunks, short enough that an error loses little.
const TARGET_MS = 4000
const MAX_GROWTH_FACTOR = 32
const SHRINK_FACTOR = 4
const CHUNKS_WITHOUT_GROWTH = 8

/** A chunk size that adapts to the connection's speed. */
export class ChunkSizer {
  private wanted = FIRST_SIZE
  private chunksUntilGrowth = 0

  constructor(
    private readonly min: number,
    private max: number,
  ) {}

  get size(): number {
    return Math.floor(Math.min(Math.max(this.wanted, this.min), this.max))
  }

  succeeded(bytes: number, ms: number): void {
    // A short chunk that was quick measures the latency, not the speed.
    if (bytes < this.size && ms < TARGET_MS) return
    const maxFactor = this.chunksUntilGrowth > 0 ? 1 : MAX_GROWTH_FACTOR
    this.chunksUntilGrowth--
    this.wanted = bytes * Math.min(maxFactor, TARGET_MS / Math.max(ms, 1))
  }

  /** A broken connection may be a proxy's limit in disguise, so the size stays down for a while. */
  failed(bytes: number): void {
    this.wanted = Math.min(this.size, bytes / SHRINK_FACTOR)
    this.chunksUntilGrowth = CHUNKS_WITHOUT_GROWTH
  }

  /** Stays below a size that the server refused. False if nothing smaller is allowed. */
  refused(bytes: number): boolean {
    this.max = Math.min(this.max, Math.max(this.min, bytes / SHRINK_FACTOR))
    return this.size < bytes
  }
}
