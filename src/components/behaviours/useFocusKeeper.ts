import { onBeforeUnmount, onMounted, type Ref } from 'vue'
import { focusedElement } from '../../composables/picking/focused-element'

const ROW = '[role=listitem]'
const CONTROL = 'button:not(:disabled), a[href], [tabindex="0"]'

/** Chooses the control of a neighbouring row that takes the focus from the element that has gone. */
type ControlIn = (row: Element | null | undefined, gone: Element) => Element | undefined

/** When the focused button or row goes, the focus moves to what is nearest, and not back to the top of the page. */
export function useFocusKeeper(
  root: Readonly<Ref<HTMLElement | null>>,
  controlIn: ControlIn = lastControlIn,
): void {
  let focused: HTMLElement | undefined
  let nearest: (Element | null | undefined)[] = []
  let observer: MutationObserver | undefined

  function remember({ target }: FocusEvent): void {
    focused = target as HTMLElement
    const row = focused.closest(ROW)
    nearest = [row, row?.nextElementSibling, row?.previousElementSibling]
  }

  function forget(): void {
    // Later, because the removal of an element also blurs it.
    setTimeout(() => {
      const userMovedOn = isShown(focused) && focusedElement() !== focused
      if (userMovedOn) focused = undefined
    })
  }

  function restore(): void {
    if (!focused || isShown(focused)) return
    const current = focusedElement()
    const isFocusLost = current === document.body || current === focused
    if (!isFocusLost) return
    const gone = focused
    focused = undefined
    const [ownRow, ...neighbours] = nearest
    const candidates = [
      ownRow,
      ...neighbours.map((row) => controlIn(row, gone) ?? row),
      ...(root.value?.querySelectorAll(`${CONTROL}, ${ROW}`) ?? []),
    ]
    candidates.find(isShown)?.focus({ preventScroll: true })
  }

  onMounted(() => {
    const element = root.value!
    element.addEventListener('focusin', remember)
    element.addEventListener('focusout', forget)
    observer = new MutationObserver(restore)
    observer.observe(element, { childList: true, subtree: true, attributeFilter: ['data-status'] })
  })
  onBeforeUnmount(() => observer?.disconnect())
}

function lastControlIn(row: Element | null | undefined): Element | undefined {
  const controls = row?.querySelectorAll(CONTROL) ?? []
  return controls[controls.length - 1]
}

function isShown(element: Element | null | undefined): element is HTMLElement {
  return Boolean(element?.getClientRects().length)
}
