/** The button by which a list item is moved. */
export function handleOf(item: Element): HTMLButtonElement | null {
  return item.querySelector('.chunked-upload__handle')
}

/** The id of the task that a list item shows. */
export function idOf(item: Element): number {
  return Number(handleOf(item)?.value)
}
