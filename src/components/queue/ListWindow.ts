import {
  defineComponent,
  onBeforeUnmount,
  onMounted,
  shallowRef,
  watchEffect,
  type CSSProperties,
  type PropType,
} from 'vue'
import { columnsOf } from './columns'

const SHOWN_PX = 1680
const ABOVE_PX = 450
const FIRST_GUESS_PX = 56

/** The items to render. */
export interface Range {
  first: number
  end: number
  /** Stands in for the items that are left out. */
  spacing?: CSSProperties
}

/** Says which items of a long list to render. A line holds one row or several cards: the rendered ones are measured. */
export default defineComponent({
  props: {
    scroller: { type: Object as PropType<HTMLElement>, required: true },
    count: { type: Number, required: true },
  },
  emits: ['change'],
  setup(props, { emit }) {
    const { scroller } = props
    const wanted = shallowRef(0)
    const columns = shallowRef(1)
    const lineHeight = shallowRef<number>()

    function follow(): void {
      const items = [...scroller.firstElementChild!.children] as HTMLElement[]
      // The lowest, so that the rendered items always fill the space that they stand for.
      lineHeight.value ??= Math.min(...items.map((item) => item.offsetHeight)) || undefined
      columns.value = columnsOf(items)
      wanted.value = Math.floor((scroller.scrollTop - ABOVE_PX) / (lineHeight.value ?? FIRST_GUESS_PX))
    }

    watchEffect(() => {
      const height = lineHeight.value ?? FIRST_GUESS_PX
      const shown = Math.ceil(SHOWN_PX / height)
      const spare = Math.max(0, Math.ceil(props.count / columns.value) - shown)
      const above = Math.max(0, Math.min(wanted.value, spare))
      emit('change', {
        first: above * columns.value,
        end: (above + shown) * columns.value,
        spacing: { paddingTop: `${above * height}px`, paddingBottom: `${(spare - above) * height}px` },
      } satisfies Range)
    })

    // The width decides how many cards a line holds. An app's tests may have no observer.
    const resizes = typeof ResizeObserver === 'function' ? new ResizeObserver(follow) : undefined
    onMounted(() => {
      scroller.addEventListener('scroll', follow, { passive: true })
      resizes?.observe(scroller)
    })
    onBeforeUnmount(() => {
      scroller.removeEventListener('scroll', follow)
      resizes?.disconnect()
    })
    return () => null
  },
})
