import { createLimiter } from '../../core/limiter'
import { throwIfAborted } from '../../core/abort'
import type { LifeCycle } from './life-cycle'

/** One run's right to use the network. */
export interface Turn {
  /** Aborted when the run stops. */
  readonly signal: AbortSignal
  /** Lets other files go on meanwhile. After `false` the file is dropped, and needs no place again. */
  stepAside<T>(wait: () => Promise<T>): Promise<T>
}

export interface Request {
  life: LifeCycle
  signal: AbortSignal
  /** Called shortly before the turn comes. */
  onNext(): void
}

export interface Queue {
  inTurn<T>(request: Request, work: (turn: Turn) => Promise<T>): Promise<T>
}

/** Knows whose turn it is. */
export function createQueue(parallelFiles: () => number): Queue {
  const places = createLimiter(parallelFiles)
  const nextInLine = createLimiter(parallelFiles)

  return {
    async inTurn({ life, signal, onNext }, work) {
      let leave = await nextInLine.run(() => (onNext(), places.acquire(signal)), signal)
      const stepAside: Turn['stepAside'] = async (wait) => {
        leave()
        const result = await wait()
        throwIfAborted(signal)
        if (result === false) return result
        life.report('queued')
        leave = await places.acquire(signal, true)
        return result
      }
      return work({ signal, stepAside }).finally(() => leave())
    },
  }
}
