// Code that only some props need is fetched at mount. By the first pick, a deploy may have removed it.
import { watch } from 'vue'
import { ignore } from '../core/abort'
import { parseAlgorithm } from '../hashing/algorithm'
import { prepareHashing } from '../hashing/prepare'
import type { Settings } from './settings'
import { loadTypeTable } from './type-table'

export function useOptionalCode(settings: () => Settings): void {
  useHashingCode(() => settings().algorithm)

  // Not on a server, whose next render would differ from the browser's first.
  if (!globalThis.document) return
  const acceptsMediaTypes = (): boolean => settings().accept.some((rule) => rule.includes('/'))
  watch(
    acceptsMediaTypes,
    (isNeeded) => {
      if (isNeeded) loadTypeTable().catch(ignore)
    },
    { immediate: true },
  )
}

export function useHashingCode(algorithm: () => unknown): void {
  function prepare(given: unknown): void {
    try {
      prepareHashing(parseAlgorithm(given, 'algorithm'))
    } catch {
      // A wrong name is reported by the call that hashes.
    }
  }
  watch(algorithm, prepare, { immediate: true })
}
