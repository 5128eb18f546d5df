import { computed, shallowRef, watch, type ComputedRef, type CSSProperties, type Ref } from 'vue'
import { columnsOf } from './columns'

// A longer list scrolls, and only the rows near its window are in the DOM.
const LONG_LIST = 100
const SHOWN_PX = 1680
const ABOVE_PX = 450
const FIRST_GUESS_PX = 56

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
  const columns = shallowRef(1)
  const measuredHeight = shallowRef<number>()
  const lineHeight = computed(() => measuredHeight.value ?? FIRST_GUESS_PX)

  function measure(element: HTMLElement): void {
    const items = [...element.firstElementChild!.children] as HTMLElement[]
    // The lowest, so that the rendered items always fill the space that they stand for. Hidden items have no height.
    const lowest = Math.min(...items.map((item) => item.offsetHeight))
    if (lowest) measuredHeight.value = Math.min(lowest, measuredHeight.value ?? lowest)
    columns.value = columnsOf(items)
    followScroll()
  }

  function followScroll(): void {
    firstLine.value = Math.floor(((scroller.value?.scrollTop ?? 0) - ABOVE_PX) / lineHeight.value)
  }

  // Before the render: a short list may be scrolled as it grows long, and the focused row must stay in the page.
  watch(isLong, followScroll)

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
    const shownLines = Math.ceil(SHOWN_PX / height)
    const hiddenLines = Math.max(0, Math.ceil(count() / columns.value) - shownLines)
    const linesAbove = Math.max(0, Math.min(firstLine.value, hiddenLines))
    const linesBelow = hiddenLines - linesAbove
    return {
      first: linesAbove * columns.value,
      end: (linesAbove + shownLines) * columns.value,
      spacing: { paddingTop: `${linesAbove * height}px`, paddingBottom: `${linesBelow * height}px` },
    }
  })
}
