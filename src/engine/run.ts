import { abortable, throwIfAborted } from '../core/abort'
import type { GroupMember } from '../core/built-in'
import { messageOf, UploadError } from '../core/error'
import { byteCount } from '../core/ranges'
import type { RequestOptions } from '../core/request'
import { responseError } from '../core/request/response'
import type { TransportResponse } from '../core/request/types'
import { retrying } from '../core/retry'
import { MiB } from '../core/size'
import type { Transport, TransportContext } from '../core/transport'
import type { MaybePromise } from '../core/types'
import type { EngineSettings } from './settings'
import type { Step } from './explain'
import type { Activity } from './life-cycle'
import { assertReadable, type LocalFile } from './local-file'
import { isGatewayError } from './outage'
import { Progress } from './progress'
import type { Turn } from './queue'
import type { RemoteUpload } from './remote-upload'
import type { Task } from './task'

const USUAL_RETRIES = 5
const STALL_TIMEOUT_MS = 30_000
// A server that joins the chunks by copying them is silent for that long.
const SLOW_MERGE_BYTES_PER_MS = (20 * MiB) / 1000

type StepCall<T> = (context: TransportContext) => MaybePromise<T>

export interface StepOptions {
  /** Stops the step, in place of the run's own. */
  signal?: AbortSignal
  /** True if the server may put the whole file together before it answers. */
  merges?: boolean
  onProgress?(sent: number, total: number): void
}

/** One go at a task that has passed its checks, from start or resume until it ends or its signal aborts. */
export class Run {
  readonly file: LocalFile
  readonly remote: RemoteUpload
  readonly signal: AbortSignal
  readonly progress: Progress
  private lastAnswer: TransportResponse | undefined
  private mergeStalls = 0

  constructor(
    readonly task: Task,
    readonly turn: Turn,
    readonly settings: EngineSettings,
    onProgress: () => void,
  ) {
    this.file = task.file!
    this.remote = task.remote!
    this.signal = turn.signal
    this.remote.cut(turn.inGroup ? this.file.size || 1 : settings.chunkSize)
    this.progress = new Progress(task.row, this.remote, onProgress)
  }

  get transport(): Transport {
    return this.turn.inGroup ?? this.task.destination!.transport
  }

  async leaveGroup(): Promise<void> {
    await this.turn.goAlone()
    this.remote.cut(this.settings.chunkSize)
  }

  /** Says what the task is doing, unless this run is over. */
  report(activity: Activity, isRetrying?: boolean): void {
    if (!this.signal.aborted) this.task.life.report(activity, isRetrying)
  }

  /** Calls one step of the transport. Whatever goes wrong comes out as an `UploadError`. */
  async step<T>(step: Step, call: StepCall<T>, options: StepOptions = {}): Promise<T> {
    const destination = this.task.destination!
    const { revision } = destination
    try {
      return await this.call(step, call, options)
    } catch (error) {
      if ((error as UploadError).code !== 'unauthorized') throw error
      // Some back ends carry the token in `data`, which the step may have put into its request itself.
      destination.renewCredentials()
      if (destination.revision === revision) throw error
      return this.call(step, call, options)
    }
  }

  /** A transport has tripped, most often over an answer that it did not expect, so that is quoted too. */
  unexpected(step: Step, cause: unknown): UploadError {
    const said = this.lastAnswer && responseError(this.lastAnswer).message
    this.task.failedStep = step
    return new UploadError('server', [messageOf(cause), said].filter(Boolean).join('; '), { cause })
  }

  /** Repeats `attempt` through passing faults, while the task shows `activity`. */
  retry<T>(activity: Activity, attempt: (again: boolean) => Promise<T>): Promise<T> {
    const { retries } = this.settings
    const tryOnce = (again: boolean): Promise<T> => {
      throwIfAborted(this.signal)
      if (this.task.row.status !== 'offline' || navigator.onLine) this.report(activity)
      return attempt(again)
    }
    return retrying(tryOnce, {
      signal: this.signal,
      retries: retries ?? USUAL_RETRIES,
      progress: () => byteCount(this.remote.held),
      onWait: (reason) => this.report(reason === 'offline' ? reason : activity, true),
      excuse: retries === undefined ? this.turn.failed : undefined,
    })
  }

  private async call<T>(step: Step, call: StepCall<T>, options: StepOptions): Promise<T> {
    const { file, task, turn } = this
    const { merges, onProgress, signal = this.signal } = options
    throwIfAborted(this.signal)
    this.lastAnswer = undefined
    const requestOptions: RequestOptions = {
      signal,
      onProgress,
      isCheck: step === 'check',
      stallTimeout: STALL_TIMEOUT_MS,
      responseTimeout: merges
        ? (STALL_TIMEOUT_MS + file.size / SLOW_MERGE_BYTES_PER_MS) * (1 + this.mergeStalls)
        : undefined,
      onStall: () => merges && this.mergeStalls++,
      onResponse: (response) => {
        this.lastAnswer = response
        if (!isGatewayError(response.status)) turn.onResponse()
      },
    }
    const contextWith = (own?: Partial<RequestOptions>): TransportContext =>
      task.destination!.context(file, { ...requestOptions, ...own })
    const member: GroupMember | undefined = turn.inGroup && {
      uploader: task.destination!.planner,
      content: file.content,
      request: (signal, onProgress) => contextWith({ signal, onProgress }).request,
      onProgress: (fraction) => onProgress?.(fraction * file.size, file.size),
      onResponse: turn.onResponse,
    }
    const context = { ...contextWith(), ...(member && { member }) }
    try {
      return await abortable(call(context), signal)
    } catch (error) {
      throwIfAborted(this.signal)
      task.failedStep = step
      if (!(error instanceof UploadError) || error.code === 'network') await assertReadable(file.blob)
      throw error instanceof UploadError ? error : this.unexpected(step, error)
    }
  }
}
