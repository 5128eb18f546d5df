import { shallowRef, watch, type Ref } from 'vue'
import { ignore } from '../core/abort'

/** Code that only some fields need. */
export interface OptionalModule<Module> {
  /** `undefined` until it has been fetched, and for good if that fails. */
  module: Readonly<Ref<Module | undefined>>
  /** Fetches it at mount, or when `isWanted` first turns true. By the first file, a deploy may have removed it. */
  fetchWhen(isWanted: () => unknown): void
}

export function optionalModule<Module>(load: () => Promise<Module>): OptionalModule<Module> {
  const module = shallowRef<Module>()
  let isRequested = false

  /** Only once, also after a failure: many apps reload the page when an import fails. */
  async function request(isWanted: unknown): Promise<void> {
    if (!isWanted || isRequested || !globalThis.document) return
    isRequested = true
    module.value = (await load().catch(ignore)) ?? undefined
  }

  function fetchWhen(isWanted: () => unknown): void {
    watch(isWanted, request, { immediate: true })
  }

  return { module, fetchWhen }
}
