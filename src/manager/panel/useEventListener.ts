import { onScopeDispose } from 'vue'

/** Listens until the calling scope ends. */
export function useEventListener(target: EventTarget | undefined, type: string, listener: () => void): void {
  target?.addEventListener(type, listener)
  onScopeDispose(() => target?.removeEventListener(type, listener))
}
