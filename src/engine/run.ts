import { abortable, throwIfAborted } from '../core/abort'
import type { GroupMember } from '../core/built-in'
import { messageOf, UploadError } from '../core/error'
import type { RequestOptions } from '../core/request'
import { responseError } from '../core/request/response'
import type { TransportResponse } from '../core/request/types'
import { isTransientStatus, retrying } from '../core/retry'
import { MiB } from '../core/size'
import type { Transport, TransportContext } from '../core/transport'
import type { MaybePromise } from '../core/types'
import type { Step } from './error-message'
import type { Activity } from './life-cycle'
import { assertReadable, type LocalFile } from './local-file'
import { isGatewayError } from './outage'
import { Progress } from './progress'
import type { RemoteUpload } from './remote-upload'
import type { EngineSettings } from './settings'
import { isAuthError, isRefusedSignature, StepContext } from './step-context'
import type { Task } from './task'
import type { Turn } from './turn'

const DEFAULT_RETRIES = 5
// One with the credentials of an earlier renewal, and one with those of a new renewal.
const MOST_AUTH_REPEATS = 2
const STALL_TIMEOUT_MS = 30_000
// A server that joins the chunks by copying them is silent for that long.
const SLOW_MERGE_BYTES_PER_MS = (20 * MiB) / 1000

type StepCall<T> = (context: TransportContext) => MaybePromise<T>

export interface StepOptions {
  /** Stops the step, in place of the run's own. */
  signal?: AbortSignal
  /** True if the server may put the whole file together before it responds. */
  merges?: boolean
  onProgress?(sent: number, total: number): void
}

/** One attempt at a task that has passed its checks: from start or resume, until it ends or its signal aborts. */
export class Run {
  readonly file: LocalFile
  readonly remote: RemoteUpload
  readonly signal: AbortSignal
  readonly progress: Progress
  private lastResponse: TransportResponse | undefined
  private mergeTimeouts = 0

  constructor(
    readonly task: Task,
    readonly turn: Turn,
    readonly settings: EngineSettings,
    onProgress: (bytes: number) => void,
  ) {
    this.file = task.file!
    this.remote = task.remote!
    this.signal = turn.signal
    this.progress = new Progress(task.row, this.remote, onProgress)
    // In a group, the whole file is one chunk.
    this.remote.planChunks(turn.group ? Math.max(this.file.size, 1) : settings.chunkSize)
  }

  get transport(): Transport {
    return this.turn.group ?? this.task.destination!.transport
  }

  async leaveGroup(): Promise<void> {
    await this.turn.leaveGroup()
    this.remote.planChunks(this.settings.chunkSize)
  }

  /** Says what the task is doing, unless this run is over. */
  report(activity: Activity, isRetrying?: boolean): void {
    if (!this.signal.aborted) this.task.life.report(activity, isRetrying)
  }

  /** Calls one step of the transport. Whatever goes wrong comes out as an `UploadError`. */
  async step<T>(step: Step, call: StepCall<T>, options: StepOptions = {}): Promise<T> {
    const context = new StepContext(this.task.destination!, this.file)
    for (let repeats = 0; ; repeats++) {
      try {
        return await this.call(step, call, context, options)
      } catch (error) {
        if (!isAuthError(error) || repeats === MOST_AUTH_REPEATS) throw error
        const hasNewData = await abortable(context.prepareRepeat(), this.signal)
        const maySignAgain = repeats === 0 && isRefusedSignature(error)
        if (!hasNewData && !maySignAgain) throw error
      }
    }
  }

  /** A transport has crashed, most often on a response that it did not expect, so that is quoted too. */
  unexpected(step: Step, cause: unknown): UploadError {
    const quote = this.lastResponse && responseError(this.lastResponse).message
    const message = [messageOf(cause), quote].filter(Boolean).join('; ')
    this.task.failedStep = step
    return new UploadError('server', message, { cause, status: transientStatusOf(cause) })
  }

  /** Repeats `attempt` after temporary errors, while the task shows `activity`. */
  retry<T>(activity: Activity, attempt: (isRepeat: boolean) => Promise<T>): Promise<T> {
    const { retries } = this.settings
    const waitsOutOutages = retries === undefined
    const tryOnce = (isRepeat: boolean): Promise<T> => {
      throwIfAborted(this.signal)
      if (this.task.row.status !== 'offline' || navigator.onLine) this.report(activity)
      return attempt(isRepeat)
    }
    return retrying(tryOnce, {
      signal: this.signal,
      retries: retries ?? DEFAULT_RETRIES,
      progress: () => this.progress.headway,
      onWait: (reason) => this.report(reason === 'offline' ? 'offline' : activity, true),
      excuse: waitsOutOutages ? (error) => this.turn.onFailure(error) : undefined,
    })
  }

  private async call<T>(
    step: Step,
    call: StepCall<T>,
    stepContext: StepContext,
    options: StepOptions,
  ): Promise<T> {
    throwIfAborted(this.signal)
    this.lastResponse = undefined
    const requestOptions = this.requestOptions(step, options)
    const context = stepContext.create(requestOptions)
    if (this.turn.group) Object.assign(context, { member: this.groupMember(stepContext, requestOptions) })
    try {
      return await abortable(call(context), requestOptions.signal)
    } catch (error) {
      throwIfAborted(this.signal)
      this.task.failedStep = step
      if (!(error instanceof UploadError) || error.code === 'network') await assertReadable(this.file.blob)
      throw error instanceof UploadError ? error : this.unexpected(step, error)
    }
  }

  private requestOptions(
    step: Step,
    { merges, onProgress, signal = this.signal }: StepOptions,
  ): RequestOptions {
    const mergeTimeout = STALL_TIMEOUT_MS + this.file.size / SLOW_MERGE_BYTES_PER_MS
    return {
      signal,
      onProgress,
      isCheck: step === 'check',
      stallTimeout: STALL_TIMEOUT_MS,
      responseTimeout: merges ? mergeTimeout * (1 + this.mergeTimeouts) : undefined,
      onStall: () => {
        if (merges) this.mergeTimeouts++
      },
      onResponse: (response) => {
        this.lastResponse = response
        if (!isGatewayError(response.status)) this.turn.onResponse()
      },
    }
  }

  private groupMember(stepContext: StepContext, options: RequestOptions): GroupMember {
    const { file } = this
    // As in a check, errors in the body do not fail the request: each belongs to one file.
    const groupOptions = { ...options, isCheck: true }
    return {
      uploader: this.task.destination!.sender,
      mayCompress: this.settings.compress,
      content: file.content,
      request: (signal, onProgress) => stepContext.create({ ...groupOptions, signal, onProgress }).request,
      onProgress: (fraction) => options.onProgress?.(fraction * file.size, file.size),
      onResponse: () => this.turn.onResponse(),
    }
  }
}

/** The errors of a vendor's SDK carry the HTTP status under one of these names. */
function transientStatusOf(thrown: unknown): number | undefined {
  const { status, statusCode } = Object(thrown) as { status?: unknown; statusCode?: unknown }
  const found = Number(status ?? statusCode)
  return isTransientStatus(found) ? found : undefined
}
