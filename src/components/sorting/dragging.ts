import Sortable from 'sortablejs'
import { idOf } from './items'

// A finger that moves sooner than this scrolls the page.
const HOLD_MS = 200

interface DraggingOptions {
  direction: 'horizontal' | 'vertical'
  /** The ids of the items, as Vue has rendered them. */
  order(): number[]
  onDrop(id: number, neighbour: number, side: 'before' | 'after'): void
}

/** Lets the list's items be dragged by mouse or finger. Gives a function that ends this. */
export function sortByDragging(list: HTMLElement, { direction, order, onDrop }: DraggingOptions): () => void {
  const sortable = new Sortable(list, {
    direction,
    // Without the browser's own drag and drop, no drop zone can take the item for a file.
    forceFallback: true,
    fallbackTolerance: 4,
    delay: HOLD_MS,
    delayOnTouchOnly: true,
    touchStartThreshold: 8,
    animation: matchMedia('(prefers-reduced-motion: reduce)').matches ? 0 : 150,
    ghostClass: 'is-moving',
    filter: '.chunked-upload__actions, input, textarea, select',
    preventOnFilter: false,
    onEnd({ item }) {
      const { previousElementSibling: previous, nextElementSibling: next } = item
      putBack(list, item, order())
      if (previous) onDrop(idOf(item), idOf(previous), 'after')
      else if (next) onDrop(idOf(item), idOf(next), 'before')
    },
  })
  return () => sortable.destroy()
}

/** Undoes the drag in the DOM, which is Vue's to change. Vue may have added and removed items meanwhile. */
function putBack(list: HTMLElement, dragged: HTMLElement, order: number[]): void {
  const others = [...list.children].filter((item) => item !== dragged)
  const items = new Map([dragged, ...others].map((item) => [idOf(item), item]))
  // Vue ends a `v-for` with an empty node.
  const markers = [...list.childNodes].filter((node) => node.nodeType !== Node.ELEMENT_NODE)
  let next = markers.pop() ?? null
  dragged.remove()
  for (const id of [...order].reverse()) {
    const item = items.get(id)!
    if (!item.parentNode || item.nextSibling !== next) list.insertBefore(item, next)
    next = item
  }
}
