export type Lock = <T>(name: string, work: () => Promise<T>) => Promise<T>

/** Work under one name runs one after the other. */
export function createLock(): Lock {
  const lastInLine = new Map<string, Promise<unknown>>()
  return (name, work) => {
    const result = (lastInLine.get(name) ?? Promise.resolve()).then(work)
    const leave = (): unknown => lastInLine.get(name) === done && lastInLine.delete(name)
    const done: Promise<unknown> = result.then(leave, leave)
    lastInLine.set(name, done)
    return result
  }
}
