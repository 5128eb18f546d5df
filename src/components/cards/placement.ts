const GAP_PX = 6

/** Puts a fixed panel under its card, or above it if there is no room, and keeps it on the screen. */
export function placeBeside(panel: HTMLElement, card: DOMRect): void {
  const { offsetWidth: width, offsetHeight: height } = panel
  const { clientWidth: screenWidth } = document.documentElement
  const centred = card.left + (card.width - width) / 2
  const left = Math.min(centred, screenWidth - width - GAP_PX)
  const below = card.bottom + GAP_PX
  const above = card.top - GAP_PX - height
  const goesAbove = below + height > innerHeight && above >= 0
  panel.style.left = `${Math.max(GAP_PX, left)}px`
  panel.style.top = `${goesAbove ? above : below}px`
}
