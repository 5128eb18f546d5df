import { columnsOf } from '../queue/columns'

/** Where a key sends the item at index `from`. Left and right go with the writing, up and down by a line. */
export function indexAfterKey(
  key: string,
  from: number,
  count: number,
  item: HTMLElement,
): number | undefined {
  const forward = getComputedStyle(item).direction === 'rtl' ? -1 : 1
  const line = columnsOf([...item.parentElement!.children] as HTMLElement[])
  const steps: Record<string, number> = {
    ArrowLeft: -forward,
    ArrowRight: forward,
    ArrowUp: -line,
    ArrowDown: line,
    Home: -count,
    End: count,
  }
  return key in steps ? Math.max(0, Math.min(from + steps[key]!, count - 1)) : undefined
}
