import { ignore } from '../core/abort'

type Run = <T>(name: string, work: () => Promise<T>) => Promise<T>

/** Work under one name runs one after the other, except that `shared` work runs beside its like. */
export type Lock = Run & { shared: Run }

interface Line {
  /** Ends with all the work so far. */
  all: Promise<unknown>
  /** Ends with the last work that is not shared. */
  alone?: Promise<unknown>
}

export function createLock(): Lock {
  const lines = new Map<string, Line>()
  const runner =
    (shared: boolean): Run =>
    (name, work) => {
      const before = lines.get(name)
      const result = Promise.resolve(shared ? before?.alone : before?.all).then(work)
      const all = Promise.allSettled([before?.all, result]).then(ignore)
      lines.set(name, { all, alone: shared ? before?.alone : all })
      void all.then(() => lines.get(name)?.all === all && lines.delete(name))
      return result
    }
  return Object.assign(runner(false), { shared: runner(true) })
}
