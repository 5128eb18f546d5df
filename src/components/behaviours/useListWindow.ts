import { computed, shallowRef, type ComputedRef, type CSSProperties, type Ref } from 'vue'

const SHOWN_ROWS = 30
const ROWS_ABOVE = 8
const FIRST_GUESS_PX = 56

interface ListWindow {
  first: ComputedRef<number>
  end: ComputedRef<number>
  /** Stands in for the rows that are left out. */
  spacing: ComputedRef<CSSProperties>
  /** To be called on scrolling. */
  follow(): void
}

/** Which rows of a long list to render. They may differ in height: the rendered ones are measured. */
export function useListWindow(scroller: Readonly<Ref<HTMLElement | null>>, count: () => number): ListWindow {
  const wanted = shallowRef(0)
  const rowHeight = shallowRef<number>()
  const height = computed(() => rowHeight.value ?? FIRST_GUESS_PX)
  const first = computed(() => Math.max(0, Math.min(wanted.value, count() - SHOWN_ROWS)))
  const end = computed(() => Math.min(count(), first.value + SHOWN_ROWS))

  function follow(): void {
    if (!scroller.value) return
    const rows = [...scroller.value.firstElementChild!.children] as HTMLElement[]
    const { scrollTop } = scroller.value
    // The lowest, so that the rendered rows always fill the space that they stand for.
    rowHeight.value ??= Math.min(...rows.map((row) => row.offsetHeight)) || undefined
    wanted.value = Math.floor(scrollTop / height.value) - ROWS_ABOVE
  }

  const spacing = computed(() => ({
    paddingTop: `${first.value * height.value}px`,
    paddingBottom: `${(count() - end.value) * height.value}px`,
  }))
  return { first, end, spacing, follow }
}
