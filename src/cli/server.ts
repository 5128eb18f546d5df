import { setTimeout as sleep } from 'node:timers/promises'
import { ignore } from '../core/abort'
import { retryAfter } from '../core/retry'
import { routeOf } from '../transports/handler-api'
import { FatalError, TimeoutError } from './errors'
import { sendRequest, type HttpRequest, type HttpResponse, type Target } from './http'

const POLL_MS = 1000
// After an interruption, a response that is on its way may still name a file to remove.
const GRACE_MS = 2000

/** Sends requests to the server under test, each with a timeout. */
export class Server {
  /** Aborts the requests that are still running when the grace period ends. */
  private readonly cancel = new AbortController()

  constructor(
    readonly target: Target,
    readonly timeout: number,
    private readonly interrupt?: AbortSignal,
  ) {
    interrupt?.addEventListener('abort', () => {
      const timer = setTimeout(() => this.cancel.abort(), GRACE_MS)
      timer.unref()
    })
  }

  urlOf(route: string, query?: Record<string, string>): string {
    return routeOf(this.target.url.href, route, query)
  }

  /** Repeats the request while the server is busy or still merging. */
  async request(request: HttpRequest): Promise<HttpResponse> {
    const deadline = AbortSignal.timeout(this.timeout)
    const signal = AbortSignal.any([deadline, this.cancel.signal])
    while (!this.interrupt?.aborted) {
      const response = await sendRequest(request, this.target, signal)
      const delay = retryDelayOf(response)
      if (delay) await sleep(delay, undefined, { signal }).catch(ignore)
      if (this.cancel.signal.aborted) break
      if (deadline.aborted) {
        const expected = `a final response within ${this.timeout / 1000} seconds`
        const received = delay ? undefined : 'none'
        throw new TimeoutError(response, expected, received)
      }
      if (!delay) return response
    }
    throw new FatalError('Interrupted.')
  }
}

/** Milliseconds until the request should be repeated, or `undefined` for a final response. */
function retryDelayOf(response: HttpResponse): number | undefined {
  const { status, request } = response
  const requestedDelay = retryAfter(response)
  const isMerging = status === 202 && new URL(request.url).pathname.endsWith('/merge')
  const isBusy = (status === 429 || status === 503) && requestedDelay !== undefined
  if (!isMerging && !isBusy) return undefined
  return requestedDelay || POLL_MS
}
