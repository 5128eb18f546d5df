import { computed, shallowRef, watch, type ComputedRef, type CSSProperties, type Ref } from 'vue'
import { columnsOf } from './columns'

// A longer list scrolls, and only the rows near its window are in the DOM.
const LONG_LIST = 100
// Rows beyond the window keep a scroll from showing a gap. A list gets fewer while it is neither scrolled nor focused.
const MARGIN_PX = 450
const IDLE_MARGIN_PX = 60
const FIRST_GUESS_PX = 56
// The style sheet's height for a long list, and the most that counts of the one that an app gives it.
const USUAL_HEIGHT_PX = 400
const MAX_HEIGHT_PX = 2200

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
  const margin = shallowRef(IDLE_MARGIN_PX)
  const windowHeight = shallowRef(USUAL_HEIGHT_PX)
  const columns = shallowRef(1)
  const measuredHeight = shallowRef<number>()
  const lineHeight = computed(() => measuredHeight.value ?? FIRST_GUESS_PX)

  function measure(element: HTMLElement): void {
    const items = [...element.firstElementChild!.children] as HTMLElement[]
    // The lowest, so that the rendered items always fill the space that they stand for.
    const lowest = Math.min(...items.map((item) => item.offsetHeight))
    // Hidden items have no height.
    if (lowest) {
      measuredHeight.value = Math.min(lowest, measuredHeight.value ?? lowest)
      // If they all fit on one line, more are rendered, and measured again.
      const isOneLine = items.every((item) => item.offsetTop === items[0]!.offsetTop)
      columns.value = isOneLine ? items.length : columnsOf(items)
    }
    windowHeight.value = Math.min(element.clientHeight || USUAL_HEIGHT_PX, MAX_HEIGHT_PX)
    followScroll()
  }

  function followScroll(): void {
    const scrollTop = scroller.value?.scrollTop ?? 0
    const isInUse = scrollTop > 0 || scroller.value?.matches(':focus-within')
    margin.value = isInUse ? MARGIN_PX : IDLE_MARGIN_PX
    firstLine.value = Math.floor((scrollTop - margin.value) / lineHeight.value)
  }

  // Before the render: a short list may be scrolled as it grows long, and the focused row must stay in the page.
  watch(isLong, followScroll, { immediate: true })

  watch(
    () => isLong.value && scroller.value,
    (element, _before, onCleanup) => {
      if (!element) return
      const update = (): void => measure(element)
      update()
      element.addEventListener('scroll', update, { passive: true })
      // In the next frame, since a browser reports an error if the observer itself changes a size that it watches.
      let frame = 0
      const updateSoon = (): void => {
        frame = requestAnimationFrame(update)
      }
      // The width decides how many cards a line holds, and rows may shrink. An app's tests may have no observer.
      const resizes = typeof ResizeObserver === 'function' ? new ResizeObserver(updateSoon) : undefined
      resizes?.observe(element)
      resizes?.observe(element.firstElementChild!)
      onCleanup(() => {
        element.removeEventListener('scroll', update)
        resizes?.disconnect()
        cancelAnimationFrame(frame)
        measuredHeight.value = undefined
      })
    },
    { flush: 'post' },
  )

  return computed(() => {
    if (!isLong.value) return undefined
    const height = lineHeight.value
    const lines = Math.ceil(count() / columns.value)
    const shownLines = Math.ceil((windowHeight.value + 2 * margin.value) / height) + 1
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
