// Which pages are still open, so that none takes the rows of another.
import { ignore } from '../../core/abort'

const PREFIX = 'chunked-upload:holder:'
// Without locks, as on plain http, a page renews a lease. A hidden one's timers run only once a minute.
const RENEW_MS = 20_000
const LEASE_MS = 150_000

/** Shows that `holder` is there, until the returned function is called or the page goes. It may throw. */
export async function bePresent(holder: string): Promise<() => void> {
  const name = PREFIX + holder
  if (navigator.locks) {
    return new Promise((resolve, reject) => {
      navigator.locks.request(name, () => new Promise<void>((leave) => resolve(leave))).catch(reject)
    })
  }
  const renew = (): void => localStorage.setItem(name, String(Date.now()))
  const lapse = (): void => localStorage.removeItem(name)
  renew()
  const timer = setInterval(() => Promise.resolve().then(renew).catch(ignore), RENEW_MS)
  addEventListener('pagehide', lapse)
  addEventListener('pageshow', renew)
  return () => {
    clearInterval(timer)
    removeEventListener('pagehide', lapse)
    removeEventListener('pageshow', renew)
    lapse()
  }
}

export async function isPresent(holder: string): Promise<boolean> {
  const name = PREFIX + holder
  if (navigator.locks)
    return navigator.locks.request(name, { ifAvailable: true, mode: 'shared' }, (lock) => !lock)
  const isFresh = Date.now() - Number(localStorage.getItem(name)) < LEASE_MS
  if (!isFresh) localStorage.removeItem(name)
  return isFresh
}
