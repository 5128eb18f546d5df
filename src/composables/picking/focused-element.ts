/** The element with the focus. For one in a shadow root, `document.activeElement` is only the host. */
export function focusedElement(): Element | null {
  let element = document.activeElement
  while (element?.shadowRoot?.activeElement) element = element.shadowRoot.activeElement
  return element
}
