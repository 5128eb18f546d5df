import { createLimiter, type Limiter } from '../core/limiter'

/** `signal` cancels the work only while it waits. */
type Run = <T>(name: string, work: () => Promise<T>, signal?: AbortSignal) => Promise<T>

/** Work under one name runs one after the other, except that `shared` work runs beside other shared work. */
export type Lock = Run & { shared: Run }

/** Gives what runs work that takes `weight` of its name's capacity. */
type Semaphore = (weight: number) => Run

// Shared work takes one place, and other work takes them all.
const PLACES = 2 ** 30

export function createLock(): Lock {
  const taking = createSemaphore(PLACES)
  return Object.assign(taking(PLACES), { shared: taking(1) })
}

/** First come, first served. Work that is heavier than the capacity runs alone. */
export function createSemaphore(capacity: number): Semaphore {
  const queues = new Map<string, { limiter: Limiter; users: number }>()

  return (weight) => async (name, work, signal) => {
    const queue = queues.get(name) ?? { limiter: createLimiter(() => capacity), users: 0 }
    queues.set(name, queue)
    queue.users++
    let release: (() => void) | undefined
    try {
      release = await queue.limiter.acquire(signal, false, () => weight)
      return await work()
    } finally {
      release?.()
      queue.users--
      if (!queue.users) queues.delete(name)
    }
  }
}
