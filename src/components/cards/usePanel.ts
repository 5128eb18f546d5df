import { onBeforeUnmount, shallowRef, watch, type Ref } from 'vue'
import { placeBeside } from './placement'

// Long enough to pass over a card, or to cross the gap to its panel.
const HOVER_MS = 200

interface PanelElements {
  card: Ref<HTMLElement | undefined>
  toggle: Ref<HTMLElement | undefined>
  panel: Ref<HTMLElement | undefined>
}

/** A panel that the mouse has opened closes when the mouse leaves. A pinned one waits for a click, or for Escape. */
type PanelState = 'closed' | 'hovered' | 'pinned'

interface Panel {
  state: Readonly<Ref<PanelState>>
  onPointerEnter(event: PointerEvent): void
  onPointerLeave(): void
  onClick(event: MouseEvent): void
}

/** Opens and closes the panel of a compact card. The listeners belong on the card. */
export function usePanel({ card, toggle, panel }: PanelElements): Panel {
  const state = shallowRef<PanelState>('closed')
  let hoverTimer: ReturnType<typeof setTimeout> | undefined
  let frame = 0

  function changeSoon(from: PanelState, to: PanelState): void {
    clearTimeout(hoverTimer)
    hoverTimer = setTimeout(() => {
      if (state.value === from) state.value = to
    }, HOVER_MS)
  }

  function close(): void {
    clearTimeout(hoverTimer)
    state.value = 'closed'
  }

  function onPointerEnter({ pointerType, buttons }: PointerEvent): void {
    // A pressed button is a drag that passes by.
    if (pointerType === 'mouse' && !buttons) changeSoon('closed', 'hovered')
  }

  function onClick(event: MouseEvent): void {
    const path = event.composedPath()
    if (path.includes(panel.value!)) return
    const button = (event.target as Element).closest('button')
    const opensPreview = button && button !== toggle.value
    if (opensPreview || state.value === 'pinned') close()
    else state.value = 'pinned'
  }

  function onPressOrFocus(event: Event): void {
    const path = event.composedPath()
    // A dropdown or a confirmation that the app has put in the panel opens elsewhere in the page.
    const isInPopper = (event.target as Element).closest('[class*="-popper"]')
    if (isInPopper || path.includes(panel.value!)) state.value = 'pinned'
    else if (!path.includes(toggle.value!)) close()
  }

  function onKeydown(event: KeyboardEvent): void {
    if (event.key !== 'Escape') return
    // A dialog around the field stays open.
    event.stopPropagation()
    if (panel.value!.matches(':focus-within')) toggle.value!.focus()
    close()
  }

  /** On each frame, since a card also moves with the rows, tables and dialogs around it. */
  function follow(): void {
    const box = card.value!.getBoundingClientRect()
    if (!box.width) return close()
    placeBeside(panel.value!, box)
    frame = requestAnimationFrame(follow)
  }

  watch(
    () => state.value !== 'closed' && panel.value,
    (element, _before, onCleanup) => {
      if (!element) return
      // In the top layer, no table cell or dialog cuts it off. It keeps its place in the order of the focus.
      element.showPopover?.()
      follow()
      addEventListener('pointerdown', onPressOrFocus, true)
      addEventListener('focusin', onPressOrFocus, true)
      addEventListener('keydown', onKeydown, true)
      onCleanup(() => {
        element.hidePopover?.()
        cancelAnimationFrame(frame)
        removeEventListener('pointerdown', onPressOrFocus, true)
        removeEventListener('focusin', onPressOrFocus, true)
        removeEventListener('keydown', onKeydown, true)
      })
    },
    { flush: 'post' },
  )
  onBeforeUnmount(close)

  return { state, onPointerEnter, onPointerLeave: () => changeSoon('hovered', 'closed'), onClick }
}
