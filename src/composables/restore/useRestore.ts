import { computed, toValue, watch } from 'vue'
import { ignore } from '../../core/abort'
import type { Parts } from '../parts'
import { openVisit, type Visit, type VisitOptions } from './session'

// An edit form often gets its record some time after it is shown.
const LOADING_MS = 10_000

export interface Restore {
  /** Gives files to the rows that wait for them, and gives back the others. Nothing if no row waits. */
  claim(files: File[]): Promise<File[]> | undefined
  /** Early on, and before any pick, another value is the record that has loaded. True if the rows will come back into it. */
  carriesOver(): boolean
  close(): void
}

/** Saves and restores rows while there is a `restore-key`. `onLeave` is called when the key names another record. */
export function useRestore(parts: Parts, visitOptions: VisitOptions, onLeave: () => void): Restore {
  const key = computed(() => (globalThis.document && toValue(parts.options.restoreKey)) || undefined)
  let visit: Visit | undefined
  let ready: Promise<unknown> = Promise.resolve()
  let turn = 0
  let loadingUntil = 0

  function reopen(next: string | undefined, keepFinished: boolean): void {
    const own = ++turn
    ready = Promise.all([ready, visit?.close(keepFinished)])
    visit = undefined
    if (!next) return
    ready.then(() => {
      if (own === turn) visit = openVisit(String(next), parts, visitOptions)
    }, ignore)
  }

  watch(
    key,
    (next, before) => {
      loadingUntil = Date.now() + LOADING_MS
      reopen(next, false)
      if (before) onLeave()
    },
    { immediate: true },
  )

  return {
    claim(files) {
      loadingUntil = 0
      return visit && !visit.absentFiles.isEmpty ? visit.absentFiles.claim(files) : undefined
    },
    carriesOver() {
      if (!key.value || Date.now() > loadingUntil) return false
      reopen(key.value, true)
      return true
    },
    close: () => reopen(undefined, false),
  }
}
