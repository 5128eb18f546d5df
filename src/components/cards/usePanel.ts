import { onBeforeUnmount, shallowRef, watch, type Ref } from 'vue'
import { isInSight, placeBeside } from './placement'

// Long enough to pass over a card.
const HOVER_MS = 200

interface PanelElements {
  card: Ref<HTMLElement | undefined>
  toggle: Ref<HTMLElement | undefined>
  panel: Ref<HTMLElement | undefined>
}

/** Under the mouse, the panel is a tooltip. It has no buttons, which would take clicks meant for the cards behind it. */
type PanelState = 'closed' | 'tooltip' | 'open'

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

  function close(): void {
    clearTimeout(hoverTimer)
    state.value = 'closed'
  }

  function onPointerEnter({ pointerType, buttons }: PointerEvent): void {
    // A pressed button is a drag that passes by.
    if (pointerType !== 'mouse' || buttons) return
    hoverTimer = setTimeout(() => {
      if (state.value === 'closed') state.value = 'tooltip'
    }, HOVER_MS)
  }

  function onPointerLeave(): void {
    if (state.value !== 'open') close()
  }

  function onClick(event: MouseEvent): void {
    const button = (event.target as Element).closest('button')
    if (event.composedPath().includes(panel.value!)) {
      // `before-remove` may open a message box, which could not give the focus back to a closed panel.
      if (button?.matches('.chunked-upload__remove')) toggle.value!.focus()
      return
    }
    const opensPreview = button && button !== toggle.value
    if (opensPreview || state.value === 'open') close()
    else state.value = 'open'
  }

  /** A dropdown or a confirmation that the app has put in the panel opens elsewhere in the page. */
  function isInAppPopper({ target }: Event): boolean {
    const popper = (target as Element).closest?.('[class*="-popper"]')
    return Boolean(popper && !popper.contains(card.value!) && !card.value!.contains(popper))
  }

  function onPressOrFocus(event: Event): void {
    const path = event.composedPath()
    // Safari gives the focus of a pressed button to the list item around it.
    const isInside = path.includes(card.value!) || path[0] === card.value!.parentNode
    if (!isInside && !isInAppPopper(event)) close()
  }

  function onKeydown(event: KeyboardEvent): void {
    if (event.key !== 'Escape' || isInAppPopper(event)) return
    // A dialog around the field stays open.
    event.stopPropagation()
    if (panel.value!.matches(':focus-within')) toggle.value!.focus()
    close()
  }

  /** On each frame, since a card also moves with the rows, tables and dialogs around it. */
  function follow(): void {
    if (!isInSight(card.value!) && !isInSight(toggle.value!)) return close()
    placeBeside(panel.value!, card.value!.getBoundingClientRect())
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

  return { state, onPointerEnter, onPointerLeave, onClick }
}
