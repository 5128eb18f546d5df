import type { MaybePromise } from './types'

export const ignore = (): undefined => undefined

/** Stops waiting when the signal aborts, even for work that does not know the signal. */
export function abortable<T>(work: MaybePromise<T>, signal: AbortSignal): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    const abort = (): void => reject(signal.reason)
    if (signal.aborted) abort()
    signal.addEventListener('abort', abort)
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort))
  })
}

/** Waits `ms`, or less if the page gets the event `wakeOn`. */
export function sleep(ms: number, signal: AbortSignal, wakeOn?: 'online'): Promise<void> {
  let wake!: () => void
  const woken = new Promise<void>((resolve) => (wake = resolve))
  const timer = setTimeout(wake, ms)
  if (wakeOn) globalThis.addEventListener?.(wakeOn, wake)
  return abortable(woken, signal).finally(() => {
    clearTimeout(timer)
    if (wakeOn) globalThis.removeEventListener?.(wakeOn, wake)
    wake()
  })
}
