// Well below the time that gateways and our own client wait for an answer.
const WAIT_MS = 10_000

/** The result, or `undefined` if a request cannot wait that long; the work then goes on. */
export function whileRequestWaits<T>(work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, WAIT_MS, undefined)
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
