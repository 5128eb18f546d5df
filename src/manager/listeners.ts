import { getCurrentScope, onScopeDispose } from 'vue'
import { ignore } from '../core/abort'
import type { Stop } from './types'

/** The listeners for one event. */
export class Listeners<Args extends unknown[]> {
  private readonly entries = new Set<{ listener(...args: Args): void }>()

  constructor(first?: (...args: Args) => void) {
    if (first) this.add(first)
  }

  /** The listener ends with the calling scope, such as a page. */
  readonly add = (listener: (...args: Args) => void): Stop => {
    if (typeof listener !== 'function') throw new TypeError('A listener must be a function')
    // A server sends no files, and never ends a page's scope.
    if (!globalThis.document) return ignore
    const entry = { listener }
    this.entries.add(entry)
    const stop = (): void => void this.entries.delete(entry)
    if (getCurrentScope()) onScopeDispose(stop)
    return stop
  }

  /** A listener may sign the user out, so `isDue` is asked before each. One that throws holds up nothing. */
  call(args: Args, isDue: () => boolean): void {
    // Also with no listener, since that question ends the uploads of a user who has gone.
    if (!isDue()) return
    for (const entry of [...this.entries]) {
      if (!isDue() || !this.entries.has(entry)) continue
      try {
        entry.listener(...args)
      } catch (error) {
        console.error(error)
      }
    }
  }
}
