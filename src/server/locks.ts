import { ignore } from '../core/abort'

type Run = <T>(name: string, work: () => Promise<T>) => Promise<T>

/** Work under one name runs one after the other, except that `shared` work runs beside its like. */
export type Lock = Run & {
  shared: Run
  /** Joins the lines of all the names in one moment, so two such calls cannot wait for each other. */
  all<T>(names: string[], work: () => Promise<T>): Promise<T>
}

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
  const alone = runner(false)
  const all: Lock['all'] = (names, work) => {
    const turns = [...new Set(names)].map(
      (name) =>
        new Promise<void>((enter) => {
          const holdUntilDone = (): Promise<unknown> => {
            enter()
            return result
          }
          alone(name, holdUntilDone).catch(ignore)
        }),
    )
    const result = Promise.all(turns).then(work)
    return result
  }
  return Object.assign(alone, { shared: runner(true), all })
}
