import { onScopeDispose, watch, type ComputedRef } from 'vue'
import type { Heading } from './useHeading'

// A state that passes sooner is not worth a word.
const SETTLE_MS = 500

/** Reads the header out when its state changes, and at the first failure. Single files get no announcement. */
export function useAnnouncements(heading: ComputedRef<Heading>, announce: (text: string) => void): void {
  let timer: ReturnType<typeof setTimeout> | undefined

  function readOut(): void {
    const { state, title, failures, details } = heading.value
    // An outage has a notice, which is read out.
    if (state === 'empty' || state === 'adding' || state === 'outage') return
    const parts = [title, failures, state === 'error' && details]
    announce(parts.filter(Boolean).join('. '))
  }

  /** A pick that is refused as a whole changes only the count. */
  function news(): string {
    const { state, title } = heading.value
    return state === 'error' ? title : state
  }

  watch([news, () => Boolean(heading.value.failures)], () => {
    clearTimeout(timer)
    timer = setTimeout(readOut, SETTLE_MS)
  })
  onScopeDispose(() => clearTimeout(timer))
}
