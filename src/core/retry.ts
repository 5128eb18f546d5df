import { sleep, throwIfAborted } from './abort'
import { RestartNeeded } from './built-in'
import { MissingCodeError, UploadError } from './error'
import type { TransportResponse } from './request/types'

const FIRST_WAIT_MS = 500
const LONGEST_WAIT_MS = 30_000
const LONGEST_RETRY_AFTER_MS = 3_600_000
// `navigator.onLine` can be wrong, so an offline upload still tries now and then.
const OFFLINE_PROBE_MS = 10_000

export interface RetryOptions {
  /** Further tries after a failure, counted since the last progress. */
  retries: number
  signal: AbortSignal
  /** A figure that grows when the work gets ahead. */
  progress(): number
  onWait(reason: 'offline' | 'backoff'): void
  /** May give a wait of its own, after which the failure does not count. */
  excuse?(error: UploadError): Promise<void> | undefined
}

/** Runs `attempt` until it succeeds, fails for good, or runs out of tries. */
export async function retrying<T>(
  attempt: (again: boolean) => Promise<T>,
  options: RetryOptions,
): Promise<T> {
  const { signal } = options
  let furthest = options.progress()
  let failures = 0
  for (let again = false; ; again = true) {
    try {
      return await attempt(again)
    } catch (error) {
      throwIfAborted(signal)
      if (!isTransient(error)) throw error
      if (options.progress() > furthest) [furthest, failures] = [options.progress(), 0]

      if (error.code === 'network' && globalThis.navigator?.onLine === false) {
        options.onWait('offline')
        await sleep(OFFLINE_PROBE_MS, signal, 'online')
        continue
      }
      const excused = options.excuse?.(error)
      if (!excused && failures >= options.retries) throw error
      options.onWait('backoff')
      await (excused ?? sleep(Math.max(retryAfter(error.cause) ?? 0, backoff(failures++)), signal))
    }
  }
}

export function isTransient(error: unknown): error is UploadError {
  if (!(error instanceof UploadError)) return false
  if (error instanceof RestartNeeded || error instanceof MissingCodeError) return false
  const { code, status = 0 } = error
  return code === 'network' || (code === 'server' && (status === 408 || status === 429 || status >= 500))
}

/** The milliseconds that an answer's `Retry-After` asks for. */
export function retryAfter(response: unknown): number | undefined {
  const headers = (response as Partial<TransportResponse> | undefined)?.headers
  const value = headers?.['retry-after']
  if (!value) return undefined
  // A date is by the server's clock, which ours may be far from.
  const now = Date.parse(headers.date ?? '') || Date.now()
  const ms = Number.isNaN(Number(value)) ? Date.parse(value) - now : Number(value) * 1000
  return ms >= 0 ? Math.min(ms, LONGEST_RETRY_AFTER_MS) : undefined
}

export function backoff(failures: number, longest = LONGEST_WAIT_MS): number {
  return Math.min(FIRST_WAIT_MS * 2 ** failures, longest) * (0.75 + Math.random() / 2)
}
