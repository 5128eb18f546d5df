import { onScopeDispose, shallowRef, watch, type Ref } from 'vue'
import type { Heading } from './useHeading'

// A state that passes sooner is not worth a word.
const SETTLE_MS = 500

/**
 * The text for the live region: the header and the notices, after a new state, the first failure or a new
 * notice. Single uploads get no announcement.
 */
export function useAnnouncement(
  heading: Readonly<Ref<Heading>>,
  notices: Readonly<Ref<string[]>>,
): Readonly<Ref<string>> {
  const announcement = shallowRef('')
  let timer: ReturnType<typeof setTimeout> | undefined

  function readOut(): void {
    const { state, title, failures, details } = heading.value
    const hasNews = state !== 'empty' && state !== 'adding'
    const header = hasNews ? [title, failures, state === 'error' && details] : []
    announcement.value = [...header, ...notices.value].filter(Boolean).join('. ')
  }

  /** A pick that is refused as a whole changes only the count. */
  function outcome(): string {
    const { state, title } = heading.value
    return state === 'error' ? title : state
  }

  watch([outcome, () => Boolean(heading.value.failures), () => notices.value.join()], () => {
    announcement.value = ''
    clearTimeout(timer)
    timer = setTimeout(readOut, SETTLE_MS)
  })
  onScopeDispose(() => clearTimeout(timer))

  return announcement
}
