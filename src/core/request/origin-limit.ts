import { createLimiter, type Limiter } from '../limiter'

// A browser queues any more on HTTP/1.1, where they would look stalled.
const REQUESTS_PER_ORIGIN = 6

const limiters = new Map<string, Limiter>()

/** The limiter that all of the page's requests to an origin share. */
export function limiterOf(origin: string): Limiter {
  let limiter = limiters.get(origin)
  if (!limiter) {
    limiter = createLimiter(() => REQUESTS_PER_ORIGIN)
    limiters.set(origin, limiter)
  }
  return limiter
}
