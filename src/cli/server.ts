import { setTimeout as sleep } from 'node:timers/promises'
import { ignore } from '../core/abort'
import { retryAfter } from '../core/retry'
import { routeOf } from '../transports/handler-api'
import { Broken, Stopped } from './findings'
import { exchange, type Answer, type Request, type Target } from './http'

const POLL_MS = 1000
// After an interruption, the answer on its way may still name a file to remove.
const GRACE_MS = 2000

/** The server has used up the check's patience. */
export class Hung extends Broken {}

/** The server under test, behind a limit on how long anything may take. */
export class Server {
  private readonly givenUp = new AbortController()

  constructor(
    readonly target: Target,
    readonly patience: number,
    private readonly interrupt?: AbortSignal,
  ) {
    interrupt?.addEventListener('abort', () => setTimeout(() => this.givenUp.abort(), GRACE_MS).unref())
  }

  urlOf(route: string, query?: Record<string, string>): string {
    return routeOf(this.target.url.href, route, query)
  }

  /** Repeats the request while the server asks for time. */
  async ask(request: Request): Promise<Answer> {
    const deadline = AbortSignal.timeout(this.patience)
    const signal = AbortSignal.any([deadline, this.givenUp.signal])
    while (!this.interrupt?.aborted) {
      const answer = await exchange(request, this.target, signal)
      const wait = waitOf(answer)
      if (wait) await sleep(wait, undefined, { signal }).catch(ignore)
      if (this.givenUp.signal.aborted) break
      if (deadline.aborted) {
        const expected = `a final answer within ${this.patience / 1000} seconds`
        throw new Hung(answer, expected, wait ? undefined : 'none')
      }
      if (!wait) return answer
    }
    throw new Stopped('Interrupted.')
  }
}

function waitOf(answer: Answer): number | undefined {
  const { status, request } = answer
  const asked = retryAfter(answer)
  const working = status === 202 && new URL(request.url).pathname.endsWith('/merge')
  const busy = (status === 429 || status === 503) && asked !== undefined
  return working || busy ? asked || POLL_MS : undefined
}
