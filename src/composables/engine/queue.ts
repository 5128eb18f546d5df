import { ignore, throwIfAborted } from '../../core/abort'
import type { UploadError } from '../../core/error'
import { createLimiter } from '../../core/limiter'
import { Outage } from './outage'
import type { Task } from './task'

/** One run's right to use the network. */
export interface Turn {
  /** Aborted when the run stops. */
  readonly signal: AbortSignal
  /** Lets other files go on meanwhile. After `false` the file is dropped, and needs no place again. */
  stepAside<T>(wait: () => Promise<T>): Promise<T>
  /** Tells that the server is up. */
  answered(): void
  /** Tells of a passing fault. If that is part of an outage, it gives the wait for this file's next try. */
  failed(error: UploadError): Promise<void> | undefined
}

export interface Queue {
  /** True while all files wait for the server. */
  isWaitingForServer(): boolean
  inTurn<T>(task: Task, signal: AbortSignal, work: (turn: Turn) => Promise<T>): Promise<T>
}

/**
 * Knows whose turn it is, and calls `onNext` shortly before a task's comes. In an outage there is one place, and the
 * files take it by turns: those that have not begun too, or a few bad files would pass for an outage.
 */
export function createQueue(parallelFiles: () => number, onNext: (task: Task) => void): Queue {
  const outage: Outage = new Outage(() => places.admit())
  const places = createLimiter(
    () => (outage.isOn.value ? 1 : parallelFiles()),
    () => !outage.isOn.value || outage.failuresInARow % 2 === 1,
  )
  const nextInLine = createLimiter(parallelFiles)
  let runs = 0

  async function inTurn<T>(task: Task, signal: AbortSignal, work: (turn: Turn) => Promise<T>): Promise<T> {
    const server = (): string | undefined => task.destination!.transport.id
    const { defeat } = outage
    let leave: () => void = ignore
    let answersAtFailure = Infinity
    /** True once the server has answered others between two failures of this file. */
    let failsAlone = false

    async function takePlace(hasBegun: boolean): Promise<void> {
      leave()
      leave = await places.acquire(signal, hasBegun)
      await outage.untilNextProbe(signal)
      if (outage.defeat !== defeat) throw outage.defeat
    }

    const turn: Turn = {
      signal,
      async stepAside(wait) {
        leave()
        const result = await wait()
        throwIfAborted(signal)
        if (result === false) return result
        task.life.report('queued')
        await takePlace(true)
        return result
      },
      answered() {
        answersAtFailure = Infinity
        failsAlone = false
        outage.answered(server())
      },
      failed(error) {
        if (!outage.mayExplain(server(), error)) return undefined
        const wasOn = outage.isOn.value
        failsAlone ||= outage.answers > answersAtFailure
        answersAtFailure = outage.answers
        if (wasOn || !failsAlone) outage.failed(error)
        return wasOn ? takePlace(true) : undefined
      },
    }

    runs++
    try {
      await nextInLine.run(() => (onNext(task), takePlace(false)), signal)
      return await work(turn)
    } finally {
      leave()
      if (!--runs) outage.end()
    }
  }

  return { inTurn, isWaitingForServer: () => outage.isOn.value }
}
