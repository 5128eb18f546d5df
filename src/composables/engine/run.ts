import { abortable, throwIfAborted } from '../../core/abort'
import type { ChunkPlan } from '../../core/chunk-plan'
import { messageOf, UploadError } from '../../core/error'
import { byteCount } from '../../core/ranges'
import { resolveFields, type Requester, type RequestOptions } from '../../core/request'
import { answerError } from '../../core/request/answer'
import type { Connection, TransportResponse } from '../../core/request/types'
import { retrying } from '../../core/retry'
import { MiB } from '../../core/size'
import type { TransportContext } from '../../core/transport'
import type { MaybePromise } from '../../core/types'
import type { Job, Source } from './job'
import type { Settings } from './settings'
import { assertReadable } from './source'

const PATIENCE_MS = 30_000
// A server that joins the chunks by copying them is silent for that long.
const SLOW_MERGE_BYTES_PER_MS = (20 * MiB) / 1000

export type Step = 'check' | 'chunk' | 'merge'

/** The way to the app's server. */
export interface Wire {
  connection(): Connection
  requester: Requester
}

export interface StepOptions {
  /** True if the server may put the whole file together before it answers. */
  merges?: boolean
  onProgress?(sent: number, total: number): void
}

/** One go at a job, from start or resume until it ends or its signal aborts. */
export class Run {
  /** The step that was called last, for an error to name. */
  lastStep: Step = 'check'
  lastAnswer: TransportResponse | undefined
  private mergeStalls = 0

  constructor(
    readonly job: Job,
    readonly file: Source,
    readonly settings: Settings,
    readonly plan: ChunkPlan,
    readonly signal: AbortSignal,
    private readonly wire: Wire,
  ) {}

  /** Calls one step of the transport. Whatever goes wrong comes out as an `UploadError`. */
  async step<T>(
    step: Step,
    call: (context: TransportContext) => MaybePromise<T>,
    { merges, onProgress }: StepOptions = {},
  ): Promise<T> {
    const { signal, file } = this
    throwIfAborted(signal)
    this.lastStep = step
    this.lastAnswer = undefined
    const context = contextFor(this.wire, file, {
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
      if (error instanceof UploadError && error.code !== 'network') throw error
      await assertReadable(file.blob)
      throw error instanceof UploadError ? error : this.unexpected(error)
    }
  }

  /** A transport has tripped, most often over an answer that it did not expect, so that is quoted too. */
  unexpected(cause: unknown): UploadError {
    const said = this.lastAnswer && answerError(this.lastAnswer).message
    return new UploadError('server', [messageOf(cause), said].filter(Boolean).join('; '), { cause })
  }

  /** Repeats `attempt` through passing faults, while the task shows `status`. */
  retry<T>(status: 'uploading' | 'merging', attempt: (again: boolean) => Promise<T>): Promise<T> {
    const { task } = this.job
    const tryOnce = (again: boolean): Promise<T> => {
      throwIfAborted(this.signal)
      if (task.status !== 'offline' || navigator.onLine) task.status = status
      return attempt(again)
    }
    return retrying(tryOnce, {
      signal: this.signal,
      retries: this.settings.retries,
      progress: () => byteCount(this.job.remote.held),
      onWait: (reason) =>
        Object.assign(task, { speed: 0, retrying: true, status: reason === 'offline' ? reason : status }),
    })
  }
}

export function contextFor(wire: Wire, file: Source, options: RequestOptions): TransportContext {
  const data = (): Promise<Record<string, unknown>> => resolveFields(wire.connection().data)
  return { file, data, signal: options.signal, request: wire.requester(wire.connection, options) }
}
