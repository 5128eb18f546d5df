import { getCurrentInstance, onMounted } from 'vue'
import { ignore } from '../core/abort'
import type { HashAlgorithm } from '../core/types'
import { loadWorker } from '../hashing/worker-pool'

/** Fetches the hash worker once the page is idle, so that the first pick neither waits for it nor needs the network. */
export function useHashPreload(algorithm: () => HashAlgorithm): void {
  const load = (): void => void loadWorker(algorithm()).catch(ignore)
  // Safari has no `requestIdleCallback`.
  if (getCurrentInstance()) onMounted(() => (globalThis.requestIdleCallback ?? setTimeout)(load))
}
