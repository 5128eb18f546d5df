import { ignore } from '../core/abort'
import { createLimiter } from '../core/limiter'
import { KiB, MiB } from '../core/size'
import { GroupStarts } from './group-starts'
import { LongQueue, SLOT_BYTES } from './long-queue'
import { Outage } from './outage'
import type { EngineSettings } from './settings'
import { openFile, type Task } from './task'
import { Turn, type QueueState } from './turn'

export const DEFAULT_PARALLEL_FILES = 3
// However many files share the slots, this leaves the app two of a browser's six connections.
const MOST_FILES_SENDING = 4
// A file up to this size is hashed sooner than a worker starts, which counts while others wait for it.
const MAX_TINY_SIZE = 64 * KiB
// As many as go in one group.
const FILES_READ_AHEAD = 128

export interface Queue {
  /** Runs `work` when it is the task's turn. */
  inTurn<T>(task: Task, signal: AbortSignal, work: (turn: Turn) => Promise<T>): Promise<T>
  /** True while all files wait for the server. */
  isWaitingForServer(): boolean
  /** True if no file runs, or waits for its turn. */
  isEmpty(): boolean
}

/** Hands out turns, in the order in which they were asked for. */
export function createQueue(settings: () => EngineSettings): Queue {
  const parallelFiles = (): number => settings().parallelFiles ?? DEFAULT_PARALLEL_FILES
  const outage: Outage = new Outage(() => slots.admit())
  // Slots are weighed in bytes, so that small files can share one. A file of any larger size takes exactly one.
  const slots = createLimiter(() => slotCount() * SLOT_BYTES, begunFilesGoFirst)
  const senders = createLimiter(() => MOST_FILES_SENDING)
  // Slots are not shared where the app has said how many files may go at once.
  const longQueue = new LongQueue(() => !outage.isOn.value && !settings().parallelFiles)
  const state: QueueState = { settings, slots, senders, longQueue, outage }
  const nextInLine = createLimiter(parallelFiles)
  const groupStarts = new GroupStarts(readFirstGroup)

  function slotCount(): number {
    return outage.isOn.value ? 1 : parallelFiles()
  }

  /** In an outage every other try is a new file's, or a few bad files would pass for a server that is down. */
  function begunFilesGoFirst(): boolean {
    return !outage.isOn.value || outage.failuresInARow % 2 === 1
  }

  function keepIfTiny(task: Task): void {
    // `transform` may still replace the file.
    if (task.slowChecks) return
    const isTiny = task.untracked.size <= MAX_TINY_SIZE
    if (isTiny && longQueue.awaitsOffer(task)) openFile(task, settings().algorithm).keepInMemory()
  }

  function readFirstGroup(): void {
    const firstTurns = [...longQueue.turns].slice(0, FILES_READ_AHEAD)
    for (const { task } of firstTurns) keepIfTiny(task)
  }

  /** A small file is read while it waits for a slot, so that the connection is not idle while that happens. */
  function readEarly(task: Task): void {
    if (task.untracked.size > MiB || task.slowChecks) return
    keepIfTiny(task)
    const file = openFile(task, settings().algorithm)
    file.fingerprint().catch(ignore)
    file.hashQuietly().catch(ignore)
  }

  async function waitForSlot(task: Task, turn: Turn): Promise<void> {
    if (longQueue.awaitsOffer(task)) await groupStarts.waitForOffer(turn, settings().algorithm)
    if (longQueue.groupFor(task, settings().chunkSize)) await groupStarts.pace()
    else readEarly(task)
    await turn.begin()
  }

  async function inTurn<T>(task: Task, signal: AbortSignal, work: (turn: Turn) => Promise<T>): Promise<T> {
    const turn = new Turn(task, signal, state)
    longQueue.enter(turn)
    try {
      await nextInLine.run(() => waitForSlot(task, turn), signal)
      return await work(turn)
    } finally {
      turn.end()
      longQueue.leave(turn)
      if (longQueue.isEmpty) outage.end()
    }
  }

  return { inTurn, isWaitingForServer: () => outage.isOn.value, isEmpty: () => longQueue.isEmpty }
}
