import { setMaxListeners } from 'node:events'
import { unavailable } from './errors'
import type { Call } from './mount'

// Well below the time that gateways and our own client wait for a response.
const TIMEOUT_MS = 10_000

/** Why work was dropped: no request waits for it. The client's next request starts it again. */
export const NOT_WAITING = unavailable('The request has ended')

/** True if the connection has closed before the response. */
export function hasClientLeft({ req, res }: Call<unknown>): boolean {
  const isClosed = res.destroyed || req.socket?.destroyed
  return Boolean(isClosed) && !res.writableEnded
}

/** Aborts when the client leaves, or when the request has waited long enough and must get its response. */
export function waitingSignal(call: Call<unknown>, timeout = TIMEOUT_MS): AbortSignal {
  const controller = new AbortController()
  // Each file of a group listens.
  setMaxListeners(0, controller.signal)
  const timer = setTimeout(stop, timeout)
  function stop(): void {
    clearTimeout(timer)
    controller.abort(NOT_WAITING)
  }
  call.res.once('close', stop)
  if (hasClientLeft(call)) stop()
  return controller.signal
}

/** The result, or `undefined` if a request cannot wait that long. The work then goes on. */
export function withinTimeout<T>(work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, TIMEOUT_MS, undefined)
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}

/** For `catch`: work that the request no longer waits for gives `undefined`. */
export function ifNotWaiting(error: unknown): undefined {
  if (error !== NOT_WAITING) throw error
}
