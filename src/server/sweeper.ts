import { logFailure } from './http/errors'
import type { Logger } from './logger'

const MIN_PAUSE_MS = 100
// So that sweeping a large store takes only a small share of the time.
const PAUSE_PER_MS_OF_WORK = 4

/** Runs a clean-up at once, then at intervals, or sooner if `wakeAt` asks for it. */
export class Sweeper {
  private readonly controller = new AbortController()
  private timer: NodeJS.Timeout | undefined
  private sweeping: Promise<void> | undefined
  private dueAt = Infinity
  private pausedUntil = 0

  constructor(
    private readonly sweep: (signal: AbortSignal) => Promise<void>,
    private readonly interval: () => number,
    private readonly logger: () => Logger,
  ) {
    this.wakeAt(0)
  }

  /** Moves the next sweep forward to `time`, unless it is due earlier. */
  wakeAt(time: number): void {
    if (time >= this.dueAt) return
    this.dueAt = time
    if (!this.sweeping) this.schedule()
  }

  async stop(): Promise<void> {
    this.controller.abort()
    clearTimeout(this.timer)
    await this.sweeping
  }

  private schedule(): void {
    clearTimeout(this.timer)
    if (this.controller.signal.aborted) return
    const startAt = Math.max(this.dueAt, this.pausedUntil)
    const delay = Math.max(0, startAt - Date.now())
    this.timer = setTimeout(() => {
      this.sweeping = this.run()
    }, delay)
    this.timer.unref()
  }

  private async run(): Promise<void> {
    const start = Date.now()
    this.dueAt = start + this.interval()
    const { signal } = this.controller
    await this.sweep(signal).catch((error: unknown) => {
      if (!signal.aborted) logFailure(this.logger(), error)
    })
    const end = Date.now()
    this.pausedUntil = end + Math.max(MIN_PAUSE_MS, (end - start) * PAUSE_PER_MS_OF_WORK)
    this.sweeping = undefined
    this.schedule()
  }
}
