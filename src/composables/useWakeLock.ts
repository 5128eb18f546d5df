import { watch } from 'vue'
import { ignore } from '../core/abort'

// A hidden tab loses its lock, and without a network no bytes move.
const EVENTS = ['visibilitychange', 'online', 'offline']

/** Keeps the screen on while `active()` is true, where the browser allows that. */
export function useWakeLock(active: () => boolean): void {
  let lock: Promise<WakeLockSentinel | undefined> | undefined

  function release(): void {
    lock?.then((sentinel) => sentinel?.release()).catch(ignore)
    lock = undefined
  }

  function renew(): void {
    release()
    if (!document.hidden && navigator.onLine) lock = navigator.wakeLock.request('screen').catch(ignore)
  }

  watch(active, (isActive, _before, onCleanup) => {
    if (!isActive || !globalThis.navigator?.wakeLock) return
    renew()
    for (const event of EVENTS) addEventListener(event, renew)
    onCleanup(() => {
      for (const event of EVENTS) removeEventListener(event, renew)
      release()
    })
  })
}
