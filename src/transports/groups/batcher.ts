import { abortable, throwIfAborted } from '../../core/abort'
import { nextMacrotask } from '../../core/next-macrotask'

export interface BatcherOptions<Item, Result> {
  /** How many requests may be open. */
  concurrency: number
  /** How many of the first items go together. One goes in any case. */
  countFitting(items: Item[]): number
  /** Gives each item's result, or its promise. */
  send(items: Item[], signal: AbortSignal): Promise<(Result | Promise<Result>)[]>
}

export type Batcher<Item, Result> = (item: Item, signal: AbortSignal) => Promise<Result>

interface Waiting<Item, Result> {
  item: Item
  signal: AbortSignal
  resolve(result: Promise<Result>): void
}

/**
 * Gives a function that sends one item, together with those that came while no request was free. No item waits for
 * others to come. An item that is aborted aborts its request, so that it does not arrive, and the others go again.
 */
export function createBatcher<Item, Result>({
  concurrency,
  countFitting,
  send,
}: BatcherOptions<Item, Result>): Batcher<Item, Result> {
  let queue: Waiting<Item, Result>[] = []
  let openRequests = 0

  function scheduleBatch(): void {
    if (openRequests >= concurrency || !queue.length) return
    openRequests++
    nextMacrotask(async () => {
      try {
        await sendNextBatch()
      } finally {
        openRequests--
        scheduleBatch()
      }
    })
  }

  function takeBatch(): Waiting<Item, Result>[] {
    queue = queue.filter(({ signal }) => !signal.aborted)
    const count = countFitting(queue.map(({ item }) => item))
    return queue.splice(0, Math.max(1, count))
  }

  async function sendNextBatch(): Promise<void> {
    const batch = takeBatch()
    if (!batch.length) return
    scheduleBatch()

    const request = new AbortController()
    const abortRequest = (): void => request.abort()
    for (const { signal } of batch) signal.addEventListener('abort', abortRequest)
    const items = batch.map(({ item }) => item)
    const sending = send(items, request.signal)
    await Promise.allSettled([sending])
    for (const { signal } of batch) signal.removeEventListener('abort', abortRequest)

    if (request.signal.aborted) {
      queue = [...batch, ...queue]
      return
    }
    for (const [index, { resolve }] of batch.entries()) {
      resolve(sending.then((results) => results[index]!))
    }
  }

  return async (item, signal) => {
    throwIfAborted(signal)
    const result = new Promise<Result>((resolve) => {
      queue.push({ item, signal, resolve })
    })
    scheduleBatch()
    return abortable(result, signal)
  }
}
