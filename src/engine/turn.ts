import { ignore, throwIfAborted } from '../core/abort'
import type { UploadError } from '../core/error'
import type { Limiter } from '../core/limiter'
import type { Transport } from '../core/transport'
import { groupTransportOf, type LongQueue } from './long-queue'
import { OutageWatch, type Outage } from './outage'
import type { EngineSettings } from './settings'
import type { Task } from './task'

/** What the turns of one queue share. */
export interface QueueState {
  settings(): EngineSettings
  /** Limits the files that are under way. */
  slots: Limiter
  /** Limits those of them that are sending bytes. */
  senders: Limiter
  longQueue: LongQueue
  outage: Outage
}

/** One run's right to use the network. */
export class Turn {
  /** The transport for a file that travels in a group. */
  group: Transport | undefined
  /** Called when the server has opened the upload, or the turn ends before that. */
  onOpened: () => void = ignore
  private readonly outageWatch: OutageWatch
  private freeSlot: () => void = ignore

  /** `signal` is aborted when the run stops. */
  constructor(
    readonly task: Task,
    readonly signal: AbortSignal,
    private readonly queue: QueueState,
  ) {
    this.outageWatch = new OutageWatch(queue.outage, () => task.destination!.transport.id)
  }

  /** Waits for the first slot. The queue may grow meanwhile, so only then is it clear whether the file joins a group. */
  begin(): Promise<void> {
    const { longQueue, settings } = this.queue
    return this.takeSlot(false, () => {
      this.group = longQueue.groupFor(this.task, settings().chunkSize)
      return this.slotBytes()
    })
  }

  /** The slots bound the bytes in memory, so those are released with the slot. */
  end(): void {
    this.onOpened()
    this.task.file?.release()
    this.freeSlot()
  }

  /** For after a hook, which may have made the file larger, or sent it elsewhere. */
  recheckGroup(): void {
    if (this.group) this.group = groupTransportOf(this.task)
  }

  /** Gives up the group, for a slot of its own. */
  leaveGroup(): Promise<void> {
    this.task.goesAlone = true
    this.group = undefined
    return this.takeNextSlot()
  }

  /** Calls `send` once the file may send its bytes. */
  whenMaySend(send: () => Promise<void>): Promise<void> {
    if (this.queue.settings().parallelFiles) return send()
    return this.queue.senders.run(send, this.signal)
  }

  /** Lets other files go on during `wait`. After `false` the file is dropped, and needs no slot again. */
  async stepAside<T>(wait: () => Promise<T>): Promise<T> {
    this.end()
    const result = await wait()
    throwIfAborted(this.signal)
    if (result === false) return result
    this.task.life.report('queued')
    await this.takeNextSlot()
    return result
  }

  /** Reports that the server is up. */
  onResponse(): void {
    this.outageWatch.onResponse()
  }

  /** Reports a temporary error. If that is part of an outage, it returns the wait for this file's next try. */
  onFailure(error: UploadError): Promise<void> | undefined {
    const isOutage = this.outageWatch.countFailure(error)
    return isOutage ? this.takeNextSlot() : undefined
  }

  private takeNextSlot(): Promise<void> {
    return this.takeSlot(true, () => this.slotBytes())
  }

  private async takeSlot(hasBegun: boolean, weigh: () => number): Promise<void> {
    this.freeSlot()
    this.freeSlot = await this.queue.slots.acquire(this.signal, hasBegun, weigh)
    await this.outageWatch.untilNextTry(this.signal)
  }

  private slotBytes(): number {
    return this.queue.longQueue.slotBytesOf(this.task, Boolean(this.group))
  }
}
