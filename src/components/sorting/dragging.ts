import Sortable from 'sortablejs'
import { idOf } from './items'

// A finger that moves sooner than this scrolls the page.
const HOLD_MS = 200
const SLIDE_MS = 150
const CONTROLS =
  '.chunked-upload__actions, .chunked-upload__extra, .chunked-upload__panel, .chunked-upload__toggle, input, textarea, select'

interface DraggingOptions {
  direction: 'horizontal' | 'vertical'
  /** The ids of the items, as Vue has rendered them. */
  order(): number[]
  /** Among all tasks, and not only among those that are rendered. */
  indexOf(id: number): number
  move(from: number, to: number): void
}

/** Lets the list's items be dragged by mouse or finger. Gives a function that ends this. */
export function sortByDragging(
  list: HTMLElement,
  { direction, order, indexOf, move }: DraggingOptions,
): () => void {
  function onDrop(id: number, neighbourId: number, side: 'before' | 'after'): void {
    const from = indexOf(id)
    const neighbour = indexOf(neighbourId)
    if (from < 0 || neighbour < 0) return
    const gap = side === 'after' ? neighbour + 1 : neighbour
    // The items behind the moved one close up.
    move(from, gap > from ? gap - 1 : gap)
  }

  // SortableJS takes what is left of the first card for the start of the list, and right of the last for its end.
  // Told that the list is vertical, it goes by the card under the pointer alone.
  const isMirrored = (): boolean => direction === 'horizontal' && getComputedStyle(list).direction === 'rtl'

  const sortable = new Sortable(list, {
    direction: () => (isMirrored() ? 'vertical' : direction),
    // Without the browser's own drag and drop, no drop zone can take the item for a file.
    forceFallback: true,
    fallbackTolerance: 4,
    delay: HOLD_MS,
    delayOnTouchOnly: true,
    touchStartThreshold: 8,
    ghostClass: 'is-moving',
    filter: CONTROLS,
    preventOnFilter: false,
    onStart({ item }) {
      // After a slide, SortableJS would misjudge a mirrored card that the pointer has come back to.
      const isStill = isMirrored() || matchMedia('(prefers-reduced-motion: reduce)').matches
      sortable.option('animation', isStill ? 0 : SLIDE_MS)
      copyFrame(item, Sortable.ghost)
    },
    onMove: ({ related }, { target }) => !isMirrored() || related.contains(target as Node),
    onEnd({ item }) {
      const { previousElementSibling: previous, nextElementSibling: next } = item
      putBack(list, item, order())
      if (previous) onDrop(idOf(item), idOf(previous), 'after')
      else if (next) onDrop(idOf(item), idOf(next), 'before')
    },
  })
  return () => sortable.destroy()
}

/** What follows the pointer is a clone of the item, and a cloned canvas is blank. */
function copyFrame(item: HTMLElement, clone: HTMLElement | null): void {
  const frame = item.querySelector('canvas')
  if (frame?.width && frame.height) clone?.querySelector('canvas')?.getContext('2d')?.drawImage(frame, 0, 0)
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
