/** How many of a list's items stand before its second line; 1 if there is none. */
export function columnsOf(items: HTMLElement[]): number {
  const firstOfSecondLine = items.findIndex((item) => item.offsetTop > items[0]!.offsetTop)
  return Math.max(1, firstOfSecondLine)
}
