import { reasonOf, throwIfAborted } from './abort'

export interface Limiter {
  /** Waits for a place, and gives the function that frees it. `urgent` goes before the others. */
  acquire(signal?: AbortSignal, urgent?: boolean): Promise<() => void>
  run<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T>
  /** To be called when the limit has risen. */
  admit(): void
}

/** Lets at most `limit()` pieces of work run at once, first come first served. */
export function createLimiter(limit: () => number, urgentFirst = (): boolean => true): Limiter {
  const urgentQueue = new Set<() => void>()
  const queue = new Set<() => void>()
  let active = 0

  function admit(): void {
    for (const waiting of urgentFirst() ? [urgentQueue, queue] : [queue, urgentQueue]) {
      for (const enter of waiting) {
        if (active >= limit()) return
        waiting.delete(enter)
        enter()
      }
    }
  }

  const acquire: Limiter['acquire'] = (signal, urgent) =>
    new Promise((resolve, reject) => {
      throwIfAborted(signal)
      const waiting = urgent ? urgentQueue : queue
      let freed = false
      function enter(): void {
        signal?.removeEventListener('abort', leave)
        active++
        resolve(() => {
          if (freed) return
          freed = true
          active--
          admit()
        })
      }
      function leave(): void {
        waiting.delete(enter)
        reject(reasonOf(signal))
      }
      signal?.addEventListener('abort', leave)
      waiting.add(enter)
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
