import { onBeforeUnmount, onMounted, type Ref } from 'vue'
import { focusedElement } from '../../composables/picking/focused-element'

/** When the panel is closed by keyboard, the focus goes back to where it came from. */
export function useFocusReturn(root: Readonly<Ref<HTMLElement | null>>): void {
  // Vue empties `root` before the popups of slots give their focus back.
  let panel: HTMLElement
  let origin: HTMLElement | undefined
  let usesKeyboard = false

  /** The question about closing counts as a part of the panel. */
  function isOnPage(element: Element | null): element is HTMLElement {
    if (!element || element === document.body) return false
    const question = element.closest('[role=dialog]')?.querySelector('.chunked-upload-question')
    return !question && !panel.contains(element)
  }

  onMounted(() => {
    panel = root.value!
    panel.addEventListener('focusin', ({ relatedTarget }) => {
      const previous = relatedTarget as Element | null
      if (isOnPage(previous)) origin = previous
    })
    panel.addEventListener('keydown', () => {
      usesKeyboard = true
    })
    panel.addEventListener('pointerdown', () => {
      usesKeyboard = false
    })
  })

  onBeforeUnmount(() => {
    if (!usesKeyboard || isOnPage(focusedElement())) return
    // Later, when the question has let go of the focus.
    setTimeout(() => origin?.focus({ preventScroll: true }))
  })
}
