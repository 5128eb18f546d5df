import { abortable, throwIfAborted } from '../../core/abort'
import { messageOf, UploadError } from '../../core/error'
import { byteCount } from '../../core/ranges'
import { answerError } from '../../core/request/answer'
import type { TransportResponse } from '../../core/request/types'
import { retrying } from '../../core/retry'
import { MiB } from '../../core/size'
import type { Transport, TransportContext } from '../../core/transport'
import type { MaybePromise } from '../../core/types'
import type { Settings } from '../settings'
import { StepError, type Step } from './explain'
import type { Activity } from './life-cycle'
import { assertReadable, type LocalFile } from './local-file'
import { Progress } from './progress'
import type { Turn } from './queue'
import type { RemoteUpload } from './remote-upload'
import type { Task } from './task'

const PATIENCE_MS = 30_000
// A server that joins the chunks by copying them is silent for that long.
const SLOW_MERGE_BYTES_PER_MS = (20 * MiB) / 1000

export interface StepOptions {
  /** True if the server may put the whole file together before it answers. */
  merges?: boolean
  onProgress?(sent: number, total: number): void
}

/** One go at a task that has passed its checks, from start or resume until it ends or its signal aborts. */
export class Run {
  readonly file: LocalFile
  readonly remote: RemoteUpload
  readonly transport: Transport
  readonly signal: AbortSignal
  readonly progress: Progress
  private lastAnswer: TransportResponse | undefined
  private mergeStalls = 0

  constructor(
    readonly task: Task,
    readonly turn: Turn,
    readonly settings: Settings,
    onProgress: () => void,
  ) {
    this.file = task.file!
    this.remote = task.remote!
    this.transport = task.destination!.transport
    this.signal = turn.signal
    this.progress = new Progress(task.row, this.remote, onProgress)
  }

  /** Says what the task is doing, unless this run is over. */
  report(activity: Activity, isRetrying?: boolean): void {
    if (!this.signal.aborted) this.task.life.report(activity, isRetrying)
  }

  /** Calls one step of the transport. Whatever goes wrong comes out as an `UploadError`. */
  async step<T>(
    step: Step,
    call: (context: TransportContext) => MaybePromise<T>,
    { merges, onProgress }: StepOptions = {},
  ): Promise<T> {
    const { signal, file } = this
    throwIfAborted(signal)
    this.lastAnswer = undefined
    const context = this.task.destination!.context(file, {
      signal,
      onProgress,
      patience: PATIENCE_MS,
      answerPatience: merges
        ? (PATIENCE_MS + file.size / SLOW_MERGE_BYTES_PER_MS) * (1 + this.mergeStalls)
        : undefined,
      onStall: () => merges && this.mergeStalls++,
      onAnswer: (response) => (this.lastAnswer = response),
    })
    try {
      return await abortable(call(context), signal)
    } catch (error) {
      throwIfAborted(signal)
      if (!(error instanceof UploadError) || error.code === 'network') await assertReadable(file.blob)
      throw error instanceof UploadError ? new StepError(step, error) : this.unexpected(step, error)
    }
  }

  /** A transport has tripped, most often over an answer that it did not expect, so that is quoted too. */
  unexpected(step: Step, cause: unknown): UploadError {
    const said = this.lastAnswer && answerError(this.lastAnswer).message
    const message = [messageOf(cause), said].filter(Boolean).join('; ')
    return new StepError(step, new UploadError('server', message, { cause }))
  }

  /** Repeats `attempt` through passing faults, while the task shows `activity`. */
  retry<T>(activity: Activity, attempt: (again: boolean) => Promise<T>): Promise<T> {
    const tryOnce = (again: boolean): Promise<T> => {
      throwIfAborted(this.signal)
      if (this.task.row.status !== 'offline' || navigator.onLine) this.report(activity)
      return attempt(again)
    }
    return retrying(tryOnce, {
      signal: this.signal,
      retries: this.settings.retries,
      progress: () => byteCount(this.remote.held),
      onWait: (reason) => this.report(reason === 'offline' ? reason : activity, true),
    })
  }
}
