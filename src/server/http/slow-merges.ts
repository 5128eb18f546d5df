import { isRefusal } from './errors'
import { whileRequestWaits } from './patience'

const REMEMBER_MS = 600_000
const MOST_REMEMBERED = 1000

/** Merges that outlast a request. The next request for the same one joins it, or hears how it failed. */
export class SlowMerges {
  private readonly running = new Map<string, Promise<object>>()
  private readonly failed = new Map<string, { error: unknown; until: number }>()

  /** The result, or `undefined` if it takes longer; the work then goes on. */
  async join(name: string, start: () => Promise<object>): Promise<object | undefined> {
    try {
      const failure = this.failed.get(name)
      if (failure && failure.until > Date.now()) throw failure.error
      return await whileRequestWaits(this.running.get(name) ?? this.start(name, start))
    } catch (error) {
      // A refusal stands. Any other failure is told once, and the retry after it tries again.
      if (!isRefusal(error)) this.failed.delete(name)
      throw error
    }
  }

  /** Whether it is at work, or has a failure to tell. */
  knows(name: string): boolean {
    return this.running.has(name) || (this.failed.get(name)?.until ?? 0) > Date.now()
  }

  /** For when the client begins anew. */
  forgetFailure(name: string): void {
    this.failed.delete(name)
  }

  private start(name: string, start: () => Promise<object>): Promise<object> {
    const work = start()
      .catch((error: unknown) => {
        this.failed.set(name, { error, until: Date.now() + REMEMBER_MS })
        if (this.failed.size > MOST_REMEMBERED) this.failed.delete(this.failed.keys().next().value!)
        throw error
      })
      .finally(() => this.running.delete(name))
    this.running.set(name, work)
    return work
  }
}
