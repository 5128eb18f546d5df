const HALF_LIFE_MS = 1000

/** The speed of one kind of work, such as sending, for all pieces of it together. Recent pieces count most. */
export class SpeedMeter {
  private bytes = 0
  private ms = 0
  private measuredAt = -Infinity
  private running = 0

  /** A speed holds for `validMs` after its last piece. */
  constructor(private readonly validMs: number) {}

  /** In bytes a millisecond. Nothing, unless it was measured lately. */
  get speed(): number | undefined {
    return performance.now() - this.measuredAt < this.validMs ? this.bytes / this.ms : undefined
  }

  /** `fixedMs` is the part of the work's time that does not depend on its bytes. */
  async measure<T>(bytes: number, work: () => Promise<T>, fixedMs = 0): Promise<T> {
    const startedAt = performance.now()
    this.running++
    const runningAtStart = this.running
    try {
      const result = await work()
      // Pieces that run side by side share the speed.
      const sharers = Math.max(runningAtStart, this.running)
      this.add(bytes * sharers, performance.now() - startedAt - fixedMs)
      return result
    } finally {
      this.running--
    }
  }

  private add(bytes: number, ms: number): void {
    const now = performance.now()
    const kept = 0.5 ** ((now - this.measuredAt) / HALF_LIFE_MS)
    this.bytes = this.bytes * kept + bytes
    this.ms = this.ms * kept + Math.max(1, ms)
    this.measuredAt = now
  }
}
