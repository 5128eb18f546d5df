/**
 * Gives a listener for the capture phase of clicks. A removed row makes way for the next row, or for the header,
 * whose button the second click of a double click would hit.
 */
export function createDoubleClickGuard(): (click: MouseEvent) => void {
  let beganOnRemove = false

  return (click) => {
    const isFirst = click.detail <= 1
    if (isFirst) beganOnRemove = Boolean((click.target as Element).closest('.chunked-upload__remove'))
    else if (beganOnRemove) click.stopPropagation()
  }
}
