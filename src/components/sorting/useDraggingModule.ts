import { onMounted, shallowRef, watch, type Ref } from 'vue'

export type DraggingModule = typeof import('./dragging')

/**
 * Fetches SortableJS at mount, or when `isWanted` first turns true. By the first row, a deploy may have removed it.
 * If the fetch fails it is not repeated, and the rows can still be moved by keyboard.
 */
export function useDraggingModule(isWanted: () => boolean): Ref<DraggingModule | undefined> {
  const module = shallowRef<DraggingModule>()
  let isRequested = false

  async function load(): Promise<void> {
    if (isRequested || !isWanted()) return
    isRequested = true
    module.value = await import('./dragging').catch(() => undefined)
  }

  onMounted(load)
  watch(isWanted, load)
  return module
}
