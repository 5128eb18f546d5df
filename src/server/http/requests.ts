import type { IncomingMessage } from 'node:http'
import { Activity } from '../activity'
import { unavailable } from './errors'

const GRACE_MS = 5000

/** The requests that a handler is serving. */
export class Requests {
  private readonly activity = new Activity()
  private readonly serving = new Set<IncomingMessage>()
  private isEnding = false

  async serve<T>(req: IncomingMessage, work: () => Promise<T>): Promise<T> {
    if (this.isEnding) throw unavailable('The server is shutting down')
    // A download changes nothing, and may take hours.
    if (req.method === 'GET') return work()
    this.serving.add(req)
    return this.activity.run(work).finally(() => this.serving.delete(req))
  }

  /** A body that is too long in coming is cut off. It counts for nothing, and its client sends it again. */
  async end(): Promise<void> {
    this.isEnding = true
    const timer = setTimeout(() => this.cutOffBodies(), GRACE_MS)
    await this.activity.end()
    clearTimeout(timer)
  }

  private cutOffBodies(): void {
    for (const req of this.serving) {
      if (!req.complete) req.destroy()
    }
  }
}
