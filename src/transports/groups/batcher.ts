import { abortable, throwIfAborted } from '../../core/abort'
import { nextTask } from '../../core/next-task'

export interface BatcherOptions<Item, Answer> {
  /** How many requests may be open. */
  lanes: number
  /** How many of the first items go together. One goes in any case. */
  fitting(items: Item[]): number
  /** Gives each item's answer, or its promise. */
  send(items: Item[], signal: AbortSignal): Promise<(Answer | Promise<Answer>)[]>
}

interface Waiting<Item, Answer> {
  item: Item
  signal: AbortSignal
  settle(answer: Promise<Answer>): void
}

/**
 * Gives a function that sends one item, together with those that came while the lanes were busy. Nothing waits for
 * company. An item that is stopped breaks off its request, so that it does not arrive, and the others go again.
 */
export function createBatcher<Item, Answer>({
  lanes,
  fitting,
  send,
}: BatcherOptions<Item, Answer>): (item: Item, signal: AbortSignal) => Promise<Answer> {
  let queue: Waiting<Item, Answer>[] = []
  let busy = 0

  function startLane(): void {
    if (busy >= lanes || !queue.length) return
    busy++
    nextTask(() => void sendNext().finally(() => (busy--, startLane())))
  }

  async function sendNext(): Promise<void> {
    queue = queue.filter(({ signal }) => !signal.aborted)
    const group = queue.splice(0, Math.max(1, fitting(queue.map(({ item }) => item))))
    if (!group.length) return
    startLane()
    const request = new AbortController()
    const breakOff = (): void => request.abort()
    for (const { signal } of group) signal.addEventListener('abort', breakOff)
    const sending = send(
      group.map(({ item }) => item),
      request.signal,
    )
    await Promise.allSettled([sending])
    for (const { signal } of group) signal.removeEventListener('abort', breakOff)
    if (request.signal.aborted) queue = [...group, ...queue]
    else group.forEach(({ settle }, index) => settle(sending.then((answers) => answers[index]!)))
  }

  return async (item, signal) => {
    throwIfAborted(signal)
    const answer = new Promise<Answer>((settle) => queue.push({ item, signal, settle }))
    startLane()
    return abortable(answer, signal)
  }
}
