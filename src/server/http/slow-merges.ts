import { ExpiringMap } from '../expiring-map'
import { isRefusal } from './errors'
import { NOT_WAITING } from './waiting'

const REMEMBER_MS = 600_000
const MOST_REMEMBERED = 1000

/** Merges that outlast a request. The next request for the same one joins it, or hears how it failed. */
export class SlowMerges {
  private readonly running = new Map<string, Promise<object>>()
  private readonly failed = new ExpiringMap<{ error: unknown }>(MOST_REMEMBERED)

  /** `signal` aborts when the request no longer waits. A failure is then kept for the next one. */
  async join(name: string, merge: () => Promise<object>, signal: AbortSignal): Promise<object> {
    try {
      const failure = this.failed.get(name)
      if (failure) throw failure.error
      return await (this.running.get(name) ?? this.start(name, merge))
    } catch (error) {
      // A refusal stands. Any other failure is told once, and the retry after it tries again.
      if (!signal.aborted && !isRefusal(error)) this.failed.delete(name)
      throw error
    }
  }

  /** For when the client restarts. */
  forgetFailure(name: string): void {
    this.failed.delete(name)
  }

  private start(name: string, merge: () => Promise<object>): Promise<object> {
    const work = merge()
      .catch((error: unknown) => {
        if (error !== NOT_WAITING) this.failed.set(name, { error }, REMEMBER_MS)
        throw error
      })
      .finally(() => this.running.delete(name))
    this.running.set(name, work)
    return work
  }
}
