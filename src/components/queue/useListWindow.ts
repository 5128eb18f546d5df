import { computed, shallowRef, watch, type ComputedRef, type CSSProperties, type Ref } from 'vue'
import { columnsOf } from './columns'

// A longer list scrolls, and only the rows near its window are in the DOM.
const LONG_LIST = 100
// Rows are measured only on a scroll or a resize. This leaves no gap if they shrink to half their height before then.
const MARGIN_PX = 450
const FIRST_GUESS_PX = 56
// The style sheet's height for a long list, and the most that counts of the one that an app gives it.
const USUAL_HEIGHT_PX = 400
const MAX_HEIGHT_PX = 1200

/** The items to render. */
interface Range {
  first: number
  end: number
  /** Stands in for the items that are left out. */
  spacing: CSSProperties
}

/**
 * Which items of a long list to render, and `undefined` for a short list.
 * A line holds one row or several cards, so the rendered items are measured.
 */
export function useListWindow(
  scroller: Ref<HTMLElement | undefined>,
  count: () => number,
): ComputedRef<Range | undefined> {
  const isLong = computed(() => count() > LONG_LIST)
  const firstLine = shallowRef(0)
  const windowHeight = shallowRef(USUAL_HEIGHT_PX)
  const columns = shallowRef(1)
  const measuredHeight = shallowRef<number>()
  const lineHeight = computed(() => measuredHeight.value ?? FIRST_GUESS_PX)

  function measure(element: HTMLElement): void {
    const items = [...element.firstElementChild!.children] as HTMLElement[]
    // The lowest, so that the rendered items always fill the space that they stand for. Hidden items have no height.
    const lowest = Math.min(...items.map((item) => item.offsetHeight))
    if (lowest) measuredHeight.value = Math.min(lowest, measuredHeight.value ?? lowest)
    columns.value = columnsOf(items)
    windowHeight.value = Math.min(element.clientHeight || USUAL_HEIGHT_PX, MAX_HEIGHT_PX)
    followScroll()
  }

  function followScroll(): void {
    firstLine.value = Math.floor(((scroller.value?.scrollTop ?? 0) - MARGIN_PX) / lineHeight.value)
  }

  // Before the render: a short list may be scrolled as it grows long, and the focused row must stay in the page.
  watch(isLong, followScroll, { immediate: true })

  watch(
    () => isLong.value && scroller.value,
    (element, _before, onCleanup) => {
      if (!element) return
      const update = (): void => measure(element)
      element.addEventListener('scroll', update, { passive: true })
      // The width decides how many cards a line holds. An app's tests may have no observer.
      const resizes = typeof ResizeObserver === 'function' ? new ResizeObserver(update) : undefined
      resizes?.observe(element)
      onCleanup(() => {
        element.removeEventListener('scroll', update)
        resizes?.disconnect()
        measuredHeight.value = undefined
      })
    },
    { flush: 'post' },
  )

  return computed(() => {
    if (!isLong.value) return undefined
    const height = lineHeight.value
    const lines = Math.ceil(count() / columns.value)
    const shownLines = Math.ceil((windowHeight.value + 2 * MARGIN_PX) / height) + 1
    // Near the top, this is negative.
    const start = Math.min(firstLine.value, lines - shownLines)
    const linesAbove = Math.max(0, start)
    const linesBelow = lines - start - shownLines
    return {
      first: linesAbove * columns.value,
      end: (start + shownLines) * columns.value,
      spacing: { paddingTop: `${linesAbove * height}px`, paddingBottom: `${linesBelow * height}px` },
    }
  })
}
