import { onBeforeUnmount, onMounted, watch, type Ref } from 'vue'
import type { Layout, Offset } from './layout'
import { useEventListener } from './useEventListener'

const STEP_PX = 24
const DIRECTIONS: Record<string, Offset> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
}

interface Moving {
  startDrag(event: PointerEvent): void
  moveByKey(event: KeyboardEvent): void
}

/** Lets the user move the panel, and keeps it inside the window. */
export function useMoving(
  root: Readonly<Ref<HTMLElement | null>>,
  layout: Layout,
  isFixed: () => boolean,
): Moving {
  /** Shows the panel as near to `wanted` as the window allows, and returns where that is. */
  function place(wanted: Offset): Offset {
    const element = root.value!
    element.style.margin = ''
    if (isFixed()) return wanted
    const { left, right, top, bottom } = element.getBoundingClientRect()
    const { clientWidth, clientHeight } = document.scrollingElement ?? document.documentElement
    const x = Math.max(-left, Math.min(wanted.x, clientWidth - right))
    const y = Math.max(-top, Math.min(wanted.y, clientHeight - bottom))
    // Margins work from whichever edges the app has chosen. A transform would trap the dialogs of its slots.
    element.style.margin = `${y}px ${-x}px ${-y}px ${x}px`
    return { x, y }
  }

  /** The user's choice is kept, so the panel returns there when it has room again. */
  function fit(): Offset {
    return place(layout.offset)
  }

  function moveFrom(start: Offset, x: number, y: number): void {
    layout.offset = place({ x: start.x + x, y: start.y + y })
  }

  function startDrag(down: PointerEvent): void {
    if (down.button !== 0 || isFixed()) return
    const handle = down.currentTarget as HTMLElement
    const start = fit()
    function follow({ clientX, clientY, pointerId }: PointerEvent): void {
      if (pointerId === down.pointerId) moveFrom(start, clientX - down.clientX, clientY - down.clientY)
    }
    handle.setPointerCapture(down.pointerId)
    handle.addEventListener('pointermove', follow)
    handle.addEventListener('lostpointercapture', () => handle.removeEventListener('pointermove', follow), {
      once: true,
    })
  }

  function moveByKey(event: KeyboardEvent): void {
    const direction = DIRECTIONS[event.key]
    if (!direction || event.altKey || event.metaKey) return
    event.preventDefault()
    moveFrom(fit(), direction.x * STEP_PX, direction.y * STEP_PX)
  }

  // An app's tests may have no observer.
  const resizes = typeof ResizeObserver === 'function' ? new ResizeObserver(fit) : undefined
  onMounted(() => resizes?.observe(root.value!))
  onBeforeUnmount(() => resizes?.disconnect())
  useEventListener(window, 'resize', fit)
  watch(isFixed, fit, { flush: 'post' })

  return { startDrag, moveByKey }
}
