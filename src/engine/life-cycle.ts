import { toRaw } from 'vue'
import type { UploadError, UploadErrorCode } from '../core/error'
import type { UploadedFile, UploadStatus, UploadTask } from '../core/types'

const ACTIVITIES = ['queued', 'hashing', 'confirming', 'uploading', 'offline', 'merging'] as const

// Another try at the same file would end the same way.
const PERMANENT_ERRORS: UploadErrorCode[] = ['type', 'too-large', 'too-small', 'unreadable']

// One for all tasks. A new one for each would be most of the time that stopping thousands takes.
const STOPPED = /* @__PURE__ */ new DOMException('Aborted', 'AbortError')

/** What a running task does, or waits for. */
export type Activity = (typeof ACTIVITIES)[number]

/** For each move, the statuses that it can follow. After any other it does nothing. */
const FOLLOWS = {
  wait: ['paused'], // to ready
  start: ['ready', 'paused', 'error'], // to queued
  report: ACTIVITIES, // to any activity
  pause: ACTIVITIES, // to paused
  succeed: [...ACTIVITIES, 'success'], // to success
  fail: [...ACTIVITIES, 'ready', 'paused', 'error'], // to error
} satisfies Record<string, readonly UploadStatus[]>

/** The only writer of a task's `status`, `error`, `result` and `retrying`. */
export class LifeCycle {
  private readonly life = new AbortController()
  private run: AbortController | undefined
  /** Aborted when the task leaves the list. */
  readonly signal = this.life.signal

  private readonly untracked: UploadTask

  constructor(private readonly row: UploadTask) {
    this.untracked = toRaw(row)
  }

  /** Makes a restored task wait for `submit()`. */
  wait(): void {
    this.move('wait', { status: 'ready' })
  }

  /** Returns the signal of the new run, which aborts when the task stops running. */
  start(): AbortSignal | undefined {
    if (!this.move('start', { status: 'queued', error: undefined })) return undefined
    this.run = new AbortController()
    return this.run.signal
  }

  report(status: Activity, retrying = this.untracked.retrying): void {
    // Most reports repeat the last one.
    if (!retrying && !this.untracked.retrying && status === this.untracked.status) return
    this.move('report', retrying ? { status, retrying, speed: 0 } : { status, retrying })
  }

  pause(): void {
    this.stop('pause', { status: 'paused' })
  }

  succeed(result: UploadedFile): void {
    this.stop('succeed', { status: 'success', result, loaded: Number(result.size) || this.row.loaded })
  }

  fail(error: UploadError): boolean {
    return this.stop('fail', { status: 'error', error })
  }

  /** Stops all work for good. */
  end(): void {
    this.run?.abort(STOPPED)
    this.life.abort(STOPPED)
  }

  private stop(move: keyof typeof FOLLOWS, change: Partial<UploadTask>): boolean {
    const { run } = this
    const moved = this.move(move, { speed: 0, retrying: false, ...change })
    if (moved) run?.abort(STOPPED)
    return moved
  }

  private move(move: keyof typeof FOLLOWS, change: Partial<UploadTask>): boolean {
    const allowed = !this.signal.aborted && isOneOf(FOLLOWS[move], this.untracked)
    if (allowed) Object.assign(this.row, change)
    return allowed
  }
}

export function isRunning(task: UploadTask): boolean {
  return isOneOf(ACTIVITIES, task)
}

/** Running, and waiting for neither the user nor the network. */
export function isMoving(task: UploadTask): boolean {
  return isRunning(task) && !isOneOf(['confirming', 'offline'], task)
}

export function isUnderWay(task: UploadTask): boolean {
  return isRunning(task) || task.status === 'paused'
}

export function canRetry({ error }: UploadTask): boolean {
  return error !== undefined && !PERMANENT_ERRORS.includes(error.code)
}

function isOneOf(statuses: readonly UploadStatus[], { status }: UploadTask): boolean {
  return statuses.includes(status)
}
