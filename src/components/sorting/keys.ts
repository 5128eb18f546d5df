import { columnsOf } from '../queue/columns'

/** Where a key sends the item at index `from`. Left and right go with the writing, up and down by a line. */
export function indexAfterKey(
  key: string,
  from: number,
  count: number,
  item: HTMLElement,
): number | undefined {
  const forward = getComputedStyle(item).direction === 'rtl' ? -1 : 1
  const columns = columnsOf([...item.parentElement!.children] as HTMLElement[])
  const steps: Record<string, number> = {
    ArrowLeft: -forward,
    ArrowRight: forward,
    ArrowUp: -columns,
    ArrowDown: columns,
    Home: -count,
    End: count,
  }
  const step = steps[key]
  if (step === undefined) return undefined
  return Math.max(0, Math.min(from + step, count - 1))
}
