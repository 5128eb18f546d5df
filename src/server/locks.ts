import { Places } from './places'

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
  const queues = new Map<string, { places: Places; users: number }>()

  return (weight) => async (name, work, signal) => {
    const queue = queues.get(name) ?? { places: new Places(capacity), users: 0 }
    queues.set(name, queue)
    queue.users++
    try {
      return await queue.places.run(work, signal, weight)
    } finally {
      queue.users--
      if (!queue.users) queues.delete(name)
    }
  }
}
