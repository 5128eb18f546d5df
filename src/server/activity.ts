import { unavailable } from './http/errors'

/** The work under way, so that a shutdown can wait for it. */
export class Activity {
  private readonly running = new Set<Promise<unknown>>()
  private isEnded = false

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.isEnded) throw unavailable('The upload handler is closed')
    const result = work()
    this.running.add(result)
    return result.finally(() => this.running.delete(result))
  }

  /** Waits also for what the running work starts, such as a hook's call to `files`. Then it takes no more. */
  async end(): Promise<void> {
    while (this.running.size) await Promise.allSettled(this.running)
    this.isEnded = true
  }
}
