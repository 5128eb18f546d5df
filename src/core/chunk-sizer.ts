import { MiB } from './size'

const FIRST_SIZE = 4 * MiB
// Long enough to hide the pause between two chunks, short enough that a fault loses little.
const TARGET_MS = 4000
const MAX_GROWTH = 32
const SHRINK = 4
const CALM_CHUNKS = 8

/** A chunk size that follows the link. */
export class ChunkSizer {
  private wanted = FIRST_SIZE
  private calmChunksLeft = 0

  constructor(
    private readonly min: number,
    private max: number,
  ) {}

  get size(): number {
    return Math.floor(Math.min(Math.max(this.wanted, this.min), this.max))
  }

  succeeded(bytes: number, ms: number): void {
    // A short chunk that was quick measures the latency, not the link.
    if (bytes < this.size && ms < TARGET_MS) return
    const growth = this.calmChunksLeft-- > 0 ? 1 : MAX_GROWTH
    this.wanted = bytes * Math.min(growth, TARGET_MS / Math.max(ms, 1))
  }

  /** A broken connection may be a proxy's limit in disguise, so the size stays down for a while. */
  failed(bytes: number): void {
    this.wanted = Math.min(this.size, bytes / SHRINK)
    this.calmChunksLeft = CALM_CHUNKS
  }

  /** Stays below a size that the server refused. False if nothing smaller is allowed. */
  refused(bytes: number): boolean {
    this.max = Math.min(this.max, Math.max(this.min, bytes / SHRINK))
    return this.size < bytes
  }
}
