import { watch } from 'vue'

/** Has the browser ask before the page is left, while `active()` is true. */
export function useLeaveWarning(active: () => boolean): void {
  const warn = (event: BeforeUnloadEvent): void => event.preventDefault()
  watch(active, (isActive, _before, onCleanup) => {
    if (!isActive) return
    globalThis.addEventListener?.('beforeunload', warn)
    onCleanup(() => globalThis.removeEventListener?.('beforeunload', warn))
  })
}
