import { reasonOf, throwIfAborted } from './abort'

/** How much of the limit a piece of work would take now; 1 unless given. */
type Weight = () => number

export interface Limiter {
  /** Waits for room, and returns the function that frees it. `urgent` goes before the others. */
  acquire(signal?: AbortSignal, urgent?: boolean, weight?: Weight): Promise<() => void>
  run<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T>
  /** To be called when the limit has risen. */
  admit(): void
}

/** Lets at most `limit()` pieces of work run at once, first come first served. */
export function createLimiter(limit: () => number, urgentFirst = (): boolean => true): Limiter {
  const urgentQueue = new Map<(weight: number) => void, Weight>()
  const queue = new Map<(weight: number) => void, Weight>()
  let active = 0

  function admit(): void {
    const queues = urgentFirst() ? [urgentQueue, queue] : [queue, urgentQueue]
    for (const waiting of queues) {
      for (const [enter, weigh] of waiting) {
        const weight = weigh()
        if (active && active + weight > limit()) return
        waiting.delete(enter)
        enter(weight)
      }
    }
  }

  const acquire: Limiter['acquire'] = (signal, urgent, weigh = () => 1) =>
    new Promise((resolve, reject) => {
      throwIfAborted(signal)
      const waiting = urgent ? urgentQueue : queue
      let freed = false
      function enter(weight: number): void {
        signal?.removeEventListener('abort', leave)
        active += weight
        resolve(() => {
          if (freed) return
          freed = true
          active -= weight
          admit()
        })
      }
      function leave(): void {
        waiting.delete(enter)
        reject(reasonOf(signal))
      }
      signal?.addEventListener('abort', leave)
      waiting.set(enter, weigh)
      admit()
    })

  async function run<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    const free = await acquire(signal)
    try {
      throwIfAborted(signal)
      return await work()
    } finally {
      free()
    }
  }

  return { acquire, run, admit }
}
