/** The row's button that does the same as `button`. Its label names another file, but its icon is the same. */
export function sameButtonIn(row: Element | null | undefined, button: Element): Element | undefined {
  const icon = button.querySelector('svg')
  const buttons = [...(row?.querySelectorAll('button') ?? [])]
  return buttons.find((other) => icon?.isEqualNode(other.querySelector('svg')))
}
