import { defineComponent, nextTick, onBeforeUnmount, type PropType } from 'vue'
import type { UploadTask } from '../../core/types'
import { useView } from '../view'
import { sortByDragging } from './dragging'
import { handleOf, idOf } from './items'
import { placeFor } from './keys'

/** Lets the items in `scroller` be moved, by dragging and by the keys of their handles. It renders nothing. */
export default defineComponent({
  props: {
    scroller: { type: Object as PropType<HTMLElement>, required: true },
    /** The tasks that are rendered. */
    shown: { type: Array as PropType<UploadTask[]>, required: true },
  },
  setup(props) {
    const view = useView()
    const list = props.scroller.firstElementChild as HTMLElement
    const indexOf = (id: number): number => view.tasks.findIndex((task) => task.id === id)

    function move(from: number, to: number): void {
      const { name } = view.tasks[from]!
      if (to !== from) view.move(from, to)
      view.announce(view.wording.t('announceMoved', { name, position: to + 1, total: view.tasks.length }))
    }

    function onDrop(id: number, neighbour: number, side: 'before' | 'after'): void {
      const [from, beside] = [indexOf(id), indexOf(neighbour)]
      if (from >= 0 && beside >= 0) move(from, beside + Number(side === 'after') - Number(beside > from))
    }

    async function onKey(event: KeyboardEvent): Promise<void> {
      const item = (event.target as Element).parentElement!
      if (event.target !== handleOf(item)) return
      const id = idOf(item)
      const from = indexOf(id)
      const to = placeFor(event.key, from, view.tasks.length, item)
      if (to === undefined) return
      event.preventDefault()
      move(from, to)
      await nextTick()
      if (!item.isConnected) await scrollTo(to)
      const moved = [...list.children].find((child) => idOf(child) === id)
      if (moved) handleOf(moved)?.focus()
    }

    /** In a long list, an item that went far is rendered only once it is scrolled to. */
    async function scrollTo(index: number): Promise<void> {
      const { scroller } = props
      scroller.scrollTop = (scroller.scrollHeight * index) / view.tasks.length
      scroller.dispatchEvent(new Event('scroll'))
      await nextTick()
    }

    list.addEventListener('keydown', onKey)
    const stopDragging = sortByDragging(list, {
      direction: view.cards ? 'horizontal' : 'vertical',
      order: () => props.shown.map(({ id }) => id),
      onDrop,
    })
    onBeforeUnmount(() => {
      list.removeEventListener('keydown', onKey)
      stopDragging()
    })
    return () => null
  },
})
