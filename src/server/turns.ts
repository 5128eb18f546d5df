import { setImmediate as nextTurn } from 'node:timers/promises'

const TURN_MS = 10

/**
 * Goes through the items, and lets other requests in now and then. It is for synchronous calls to the
 * file system, which for many tiny files take a fraction of the CPU time of asynchronous ones.
 */
export async function* inTurns<T>(items: Iterable<T> | AsyncIterable<T>): AsyncGenerator<T> {
  let turnStart = performance.now()
  for await (const item of items) {
    yield item
    if (performance.now() - turnStart < TURN_MS) continue
    await nextTurn()
    turnStart = performance.now()
  }
}
