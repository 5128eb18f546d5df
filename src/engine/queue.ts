import { ignore, throwIfAborted } from '../core/abort'
import type { UploadError } from '../core/error'
import { createLimiter } from '../core/limiter'
import { nextTask } from '../core/next-task'
import type { Transport } from '../core/transport'
import type { EngineSettings } from './settings'
import { readEarly } from './local-file'
import { Outage } from './outage'
import { CROWD, groupFor, MOST_SENDING, PLACE, weightOf } from './sharing'
import type { Task } from './task'

export const USUAL_PARALLEL_FILES = 3
// So many start in one task of the page.
const STARTS_PER_TASK = 24

/** One run's right to use the network. */
export interface Turn {
  /** Aborted when the run stops. */
  readonly signal: AbortSignal
  /** The transport for a file that travels in a group. */
  inGroup: Transport | undefined
  /** Gives that up, for a place of its own. */
  goAlone(): Promise<void>
  /** Waits until the file may send its bytes. */
  sending(work: () => Promise<void>): Promise<void>
  /** Lets other files go on meanwhile. After `false` the file is dropped, and needs no place again. */
  stepAside<T>(wait: () => Promise<T>): Promise<T>
  /** Tells that the server is up. */
  onResponse(): void
  /** Tells of a passing fault. If that is part of an outage, it gives the wait for this file's next try. */
  failed(error: UploadError): Promise<void> | undefined
}

export interface Queue {
  /** True while all files wait for the server. */
  isWaitingForServer(): boolean
  inTurn<T>(task: Task, signal: AbortSignal, work: (turn: Turn) => Promise<T>): Promise<T>
}

/**
 * Knows whose turn it is. In an outage there is one place, and the files take it by turns: those that have not
 * begun too, or a few bad files would pass for an outage.
 */
export function createQueue(settings: () => EngineSettings): Queue {
  const parallelFiles = (): number => settings().parallelFiles ?? USUAL_PARALLEL_FILES
  const outage: Outage = new Outage(() => places.admit())
  const places = createLimiter(
    () => (outage.isOn.value ? 1 : parallelFiles()) * PLACE,
    () => !outage.isOn.value || outage.failuresInARow % 2 === 1,
  )
  const nextInLine = createLimiter(parallelFiles)
  const senders = createLimiter(() => MOST_SENDING)
  let runs = 0
  let starts = 0
  let isCrowded = false

  /** Not where the app has said how many files may go at once. */
  const mayShare = (): boolean => isCrowded && !outage.isOn.value && !settings().parallelFiles

  const groupOf = (task: Task): Transport | undefined =>
    mayShare() ? groupFor(task, settings().chunkSize) : undefined

  async function inTurn<T>(task: Task, signal: AbortSignal, work: (turn: Turn) => Promise<T>): Promise<T> {
    const server = (): string | undefined => task.destination!.transport.id
    const { defeat } = outage
    let leave: () => void = ignore
    let answersAtFailure = Infinity
    /** True once the server has answered others between two failures of this file. */
    let failsAlone = false

    async function takePlace(hasBegun: boolean): Promise<void> {
      leave()
      leave = await places.acquire(signal, hasBegun, () => {
        if (!hasBegun) turn.inGroup = groupOf(task)
        return mayShare() ? weightOf(task, Boolean(turn.inGroup)) : PLACE
      })
      await outage.untilNextProbe(signal)
      if (outage.defeat !== defeat) throw outage.defeat
    }

    /** The places bound the bytes in memory, so those go with the place. */
    function giveWay(): void {
      task.file?.release()
      leave()
    }

    const turn: Turn = {
      signal,
      inGroup: undefined,
      sending: (work) => (turn.inGroup || settings().parallelFiles ? work() : senders.run(work, signal)),
      goAlone() {
        task.goesAlone = true
        turn.inGroup = undefined
        return takePlace(true)
      },
      async stepAside(wait) {
        giveWay()
        const result = await wait()
        throwIfAborted(signal)
        if (result === false) return result
        task.life.report('queued')
        await takePlace(true)
        return result
      },
      onResponse() {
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

    if (++runs >= CROWD) isCrowded = true
    try {
      await nextInLine.run(async () => {
        if (!groupOf(task)) readEarly(task, settings().algorithm)
        else if (++starts % STARTS_PER_TASK === 0) await new Promise<void>(nextTask)
        await takePlace(false)
      }, signal)
      return await work(turn)
    } finally {
      giveWay()
      isCrowded &&= runs > 1
      if (!--runs) outage.end()
    }
  }

  return { inTurn, isWaitingForServer: () => outage.isOn.value }
}
