import { ref, shallowReactive, watch, type Ref } from 'vue'
import type { Folder } from '../folders'

/** Which rows the user has chosen to see. It outlasts the list, which a collapsed panel does not render. */
export interface ListView {
  onlyFailed: Ref<boolean>
  isOpen(folder: Folder): boolean
  toggle(folder: Folder): void
}

export function useListView(canFilter: () => boolean): ListView {
  const onlyFailed = ref(false)
  const opened = shallowReactive(new Set<string>())
  // The filter opens every folder, so that its failed files are in sight.
  const closedInFilter = shallowReactive(new Set<string>())

  watch(onlyFailed, () => closedInFilter.clear())
  watch(canFilter, () => {
    onlyFailed.value = false
  })

  function isOpen({ key }: Folder): boolean {
    return onlyFailed.value ? !closedInFilter.has(key) : opened.has(key)
  }

  function toggle({ key }: Folder): void {
    const keys = onlyFailed.value ? closedInFilter : opened
    if (keys.has(key)) keys.delete(key)
    else keys.add(key)
  }

  return { onlyFailed, isOpen, toggle }
}
