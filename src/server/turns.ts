import { setImmediate as nextTurn } from 'node:timers/promises'

const TURN_MS = 10

/**
 * Goes through the items, and lets other requests in now and then. It is for synchronous calls to the
 * file system, which for many tiny files take a fraction of the CPU time of asynchronous ones.
 */
export async function* inTurns<T>(items: Iterable<T> | AsyncIterable<T>): AsyncGenerator<T> {
  const turn = new Turn()
  for await (const item of items) {
    yield item
    if (turn.isOver) await turn.next()
  }
}

/** As `inTurns`, for work that awaits nothing. It makes no promises for each item. */
export async function eachInTurns<T>(items: Iterable<T>, work: (item: T) => void): Promise<void> {
  const turn = new Turn()
  for (const item of items) {
    work(item)
    if (turn.isOver) await turn.next()
  }
}

class Turn {
  private start = performance.now()

  get isOver(): boolean {
    return performance.now() - this.start >= TURN_MS
  }

  async next(): Promise<void> {
    await nextTurn()
    this.start = performance.now()
  }
}
