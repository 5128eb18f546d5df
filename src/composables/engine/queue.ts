import { ignore, throwIfAborted } from '../../core/abort'
import { traitsOf } from '../../core/built-in'
import type { UploadError } from '../../core/error'
import { createLimiter } from '../../core/limiter'
import { nextTask } from '../../core/next-task'
import { KiB } from '../../core/size'
import type { Transport } from '../../core/transport'
import type { Settings } from '../settings'
import { readEarly } from './local-file'
import { Outage } from './outage'
import type { Task } from './task'

export const USUAL_PARALLEL_FILES = 3
// A place holds one file, or in groups this many of up to `LIGHT` bytes, and fewer larger ones.
const FILES_PER_PLACE = 170
const LIGHT = 64 * KiB
// Fewer are through as soon by themselves, each with its own progress.
const CROWD = 12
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
 * Knows whose turn it is. In an outage there is one place, and the
 * files take it by turns: those that have not begun too, or a few bad files would pass for an outage.
 */
export function createQueue(settings: () => Settings): Queue {
  const parallelFiles = (): number => settings().parallelFiles ?? USUAL_PARALLEL_FILES
  const outage: Outage = new Outage(() => places.admit())
  const places = createLimiter(
    () => (outage.isOn.value ? 1 : parallelFiles()) * FILES_PER_PLACE,
    () => !outage.isOn.value || outage.failuresInARow % 2 === 1,
  )
  const nextInLine = createLimiter(parallelFiles)
  let runs = 0
  let starts = 0
  let isCrowded = false

  /** Not where the app has said how many files, or how many bytes, may go at once. */
  function groupFor({ destination, row, remote, goesAlone }: Task): Transport | undefined {
    const { parallelFiles, chunkSize = Infinity } = settings()
    const { transport } = destination!
    if (
      !isCrowded ||
      outage.isOn.value ||
      parallelFiles ||
      row.size > chunkSize ||
      goesAlone ||
      remote?.session
    )
      return undefined
    return traitsOf(transport).inGroup?.(transport, row.size)
  }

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
        if (!hasBegun) turn.inGroup = groupFor(task)
        const isLight = turn.inGroup && !outage.isOn.value
        return isLight ? Math.ceil(task.row.size / LIGHT) || 1 : FILES_PER_PLACE
      })
      await outage.untilNextProbe(signal)
      if (outage.defeat !== defeat) throw outage.defeat
    }

    const turn: Turn = {
      signal,
      inGroup: undefined,
      goAlone() {
        task.goesAlone = true
        turn.inGroup = undefined
        return takePlace(true)
      },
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

    if (++runs >= CROWD) isCrowded = true
    try {
      await nextInLine.run(async () => {
        if (!groupFor(task)) readEarly(task, settings().algorithm)
        else if (++starts % STARTS_PER_TASK === 0) await new Promise<void>(nextTask)
        await takePlace(false)
      }, signal)
      return await work(turn)
    } finally {
      leave()
      isCrowded &&= runs > 1
      if (!--runs) outage.end()
    }
  }

  return { inTurn, isWaitingForServer: () => outage.isOn.value }
}
