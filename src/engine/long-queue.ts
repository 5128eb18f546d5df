import { traitsOf } from '../core/built-in'
import { KiB, MiB } from '../core/size'
import type { Transport } from '../core/transport'
import type { Task } from './task'

/** A slot of the queue is one large file, or this many bytes of grouped files, which are held in memory. */
export const SLOT_BYTES = 10.5 * MiB

// Fewer files are through as soon by themselves, each with its own progress.
const LONG_FROM_FILES = 24
// A tiny file counts as this much, which bounds the number of files too.
const LEAST_GROUPED_BYTES = 32 * KiB
// Up to this size, opening and merging are a real share of a file's time.
const MEDIUM_FILE_BYTES = 16 * MiB
const MEDIUM_FILES_PER_SLOT = 3

/** What this module needs of a `Turn`, whose module imports this one. */
interface QueuedTurn {
  readonly task: Task
}

/** How the files of a long queue share its slots, so that the connection is never idle for their round trips. */
export class LongQueue {
  /** Those that run or wait, in their order. */
  readonly turns = new Set<QueuedTurn>()
  /** Once the queue is long, it stays so until it is empty. */
  private isLong = false

  constructor(private readonly isSharingAllowed: () => boolean) {}

  get isEmpty(): boolean {
    return this.turns.size === 0
  }

  enter(turn: QueuedTurn): void {
    this.turns.add(turn)
    if (this.turns.size >= LONG_FROM_FILES) this.isLong = true
  }

  leave(turn: QueuedTurn): void {
    this.turns.delete(turn)
    if (this.isEmpty) this.isLong = false
  }

  /** The transport with which the file can travel in a group now. */
  groupFor(task: Task, chunkSize = Infinity): Transport | undefined {
    if (!this.sharesSlots || task.untracked.size > chunkSize || task.goesAlone || task.remote?.session)
      return undefined
    return groupTransportOf(task)
  }

  /** True for a file that may travel in a group, once its server has responded. */
  awaitsOffer({ destination, untracked }: Task): boolean {
    const { transport } = destination!
    return this.sharesSlots && Boolean(traitsOf(transport).awaitsOffer?.(transport, untracked.size))
  }

  /** How much of a slot the file takes. */
  slotBytesOf({ destination, untracked }: Task, isInGroup: boolean): number {
    if (!this.sharesSlots) return SLOT_BYTES
    if (isInGroup) return Math.max(untracked.size, LEAST_GROUPED_BYTES)
    const isMedium = untracked.size <= MEDIUM_FILE_BYTES && traitsOf(destination!.transport).opensAhead
    return isMedium ? SLOT_BYTES / MEDIUM_FILES_PER_SLOT : SLOT_BYTES
  }

  private get sharesSlots(): boolean {
    return this.isLong && this.isSharingAllowed()
  }
}

/** The transport for groups that the file's own transport offers for its size. */
export function groupTransportOf({ destination, untracked }: Task): Transport | undefined {
  const { transport } = destination!
  return traitsOf(transport).inGroup?.(transport, untracked.size)
}
