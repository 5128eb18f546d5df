// The weight of earlier work halves with so much new work.
const HALF_LIFE_MS = 1000
// The connection may have changed since, or the page been busy then.
const VALID_MS = 30_000

/** The speed of one kind of work, such as sending, for all pieces of it together. */
export class SpeedMeter {
  private bytes = 0
  private ms = 0
  private validUntil = 0
  private running = 0

  /** In bytes a millisecond. Nothing, unless it was measured lately. */
  get speed(): number | undefined {
    return performance.now() < this.validUntil ? this.bytes / this.ms : undefined
  }

  async measure<T>(bytes: number, work: () => Promise<T>): Promise<T> {
    const startedAt = performance.now()
    this.running++
    const runningAtStart = this.running
    try {
      const result = await work()
      // Pieces that run side by side share the speed.
      const sharers = Math.max(runningAtStart, this.running)
      this.add(bytes * sharers, Math.max(1, performance.now() - startedAt))
      return result
    } finally {
      this.running--
    }
  }

  private add(bytes: number, ms: number): void {
    const kept = this.speed === undefined ? 0 : 0.5 ** (ms / HALF_LIFE_MS)
    this.bytes = this.bytes * kept + bytes
    this.ms = this.ms * kept + ms
    this.validUntil = performance.now() + VALID_MS
  }
}
