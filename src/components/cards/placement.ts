const GAP_PX = 6

/** Puts a fixed panel under its card, or above it if there is no room, and keeps it on the screen. */
export function placeBeside(panel: HTMLElement, card: DOMRect): void {
  const current = panel.getBoundingClientRect()
  const centred = card.left + (card.width - current.width) / 2
  const furthestLeft = document.documentElement.clientWidth - current.width - GAP_PX
  const left = Math.max(GAP_PX, Math.min(centred, furthestLeft))
  const below = card.bottom + GAP_PX
  const above = card.top - GAP_PX - current.height
  const goesAbove = below + current.height > innerHeight && above >= 0
  const top = goesAbove ? above : below

  // By the difference: outside the top layer, a dialog with a transform is the origin.
  const style = getComputedStyle(panel)
  panel.style.left = `${parseFloat(style.left) + left - current.left}px`
  panel.style.top = `${parseFloat(style.top) + top - current.top}px`
}

/** False if the element is hidden, or its middle is scrolled out of its table or the screen. */
export function isInSight(element: HTMLElement): boolean {
  const { left, top, width, height } = element.getBoundingClientRect()
  const root = element.getRootNode() as Document | ShadowRoot
  return element.isConnected && root.elementsFromPoint(left + width / 2, top + height / 2).includes(element)
}
