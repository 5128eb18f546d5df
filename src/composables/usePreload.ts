import { ignore } from '../core/abort'
import { loadRequests } from '../core/request/on-demand'
import type { HashAlgorithm } from '../core/types'
import { loadWorker } from '../hashing/worker-pool'

/** Fetches the code that only an upload needs once the page is idle, so that the first pick does not wait for it. */
export function usePreload(algorithm: () => HashAlgorithm): void {
  // A server has no use for it, and an app's test under jsdom may be over by then.
  if (typeof Worker === 'undefined' || typeof document === 'undefined') return
  // Safari has no `requestIdleCallback`.
  const whenIdle = globalThis.requestIdleCallback ?? setTimeout
  whenIdle(() => {
    // A browser may never try a failed import again.
    if (navigator.onLine) Promise.all([loadWorker(algorithm()), loadRequests()]).catch(ignore)
  })
}
