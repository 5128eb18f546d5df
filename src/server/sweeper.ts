import { logFailure } from './http/errors'
import type { Logger } from './logger'

const SHORTEST_PAUSE_MS = 100
// So that sweeping a large store takes only a small share of the time.
const PAUSE_PER_MS_OF_WORK = 4

/** Runs a clean-up at once, then at intervals, and sooner when it is told of something that falls due. */
export class Sweeper {
  private readonly controller = new AbortController()
  private timer: NodeJS.Timeout | undefined
  private sweeping: Promise<void> | undefined
  private dueAt = Infinity
  private restedAt = 0

  constructor(
    private readonly sweep: (signal: AbortSignal) => Promise<void>,
    private readonly interval: () => number,
    private readonly logger: () => Logger,
  ) {
    this.wakeAt(0)
  }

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
    const delay = Math.max(this.dueAt, this.restedAt, Date.now()) - Date.now()
    this.timer = setTimeout(() => {
      this.sweeping = this.run()
    }, delay).unref()
  }

  private async run(): Promise<void> {
    const start = Date.now()
    this.dueAt = start + this.interval()
    const { signal } = this.controller
    await this.sweep(signal).catch((error: unknown) => signal.aborted || logFailure(this.logger(), error))
    const end = Date.now()
    this.restedAt = end + Math.max(SHORTEST_PAUSE_MS, (end - start) * PAUSE_PER_MS_OF_WORK)
    this.sweeping = undefined
    this.schedule()
  }
}
