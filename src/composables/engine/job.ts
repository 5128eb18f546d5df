import { shallowReactive, toRaw } from 'vue'
import { pathOf } from '../../core/file-origin'
import type { Ranges } from '../../core/ranges'
import type { CheckResult, Stored, TransportFile } from '../../core/transport'
import type { UploadedFile, UploadStatus, UploadTask } from '../../core/types'

const RUNNING: UploadStatus[] = ['queued', 'hashing', 'confirming', 'uploading', 'offline', 'merging']

/** The files of one pick, drop or paste. */
export interface Batch {
  size: number
  /** The answer to give for all its duplicates. */
  takeDuplicates?: boolean
}

/** What is known of the upload on the server. */
export interface Remote extends Pick<CheckResult, 'session' | 'duplicate' | 'result'> {
  /** The bytes that the server has acknowledged. */
  held: Ranges
  /** True once the server has heard of the file. */
  opened?: boolean
  /** The size that the server's chunk numbers refer to. */
  chunkSize?: number
  /** Of the file whose bytes an earlier visit sent. */
  earlierHash?: string
  /** The server's bytes were wrong, so its next list of them does not count. */
  spoilt?: boolean
  /** What a chunk's answer said of the finished file. */
  stored?: Stored
}

/** The engine's side of a task. */
export interface Job {
  readonly task: { -readonly [Name in keyof UploadTask]: UploadTask[Name] }
  /** The task without its reactivity, for a pass over thousands. */
  readonly untracked: UploadTask
  readonly batch: Batch
  /** Aborted when the job leaves the list. */
  readonly life: AbortController
  /** The latest run. */
  run?: { controller: AbortController; ended: Promise<void> }
  /** The file as it is sent, once `before-upload` has passed it. */
  source?: Source
  /** True once it is settled that the file is wanted, duplicate or not. */
  wanted?: boolean
  /** The back end that `remote` is about, and the name of its saved state. */
  resumeKey?: string
  remote: Remote
}

export interface Source extends TransportFile {
  /** Like `hash()`, but without showing that the task waits for it. */
  hashQuietly(): Promise<string>
}

export type JobControls = Record<'pause' | 'resume' | 'retry' | 'cancel', (job: Job) => void>

let lastId = 0

/** A job for a picked file, or a finished one for a value from outside. */
export function createJob(origin: File | UploadedFile, batch: Batch, controls: JobControls): Job {
  const file = origin instanceof File ? origin : undefined
  const result = origin instanceof File ? undefined : origin
  const task: Job['task'] = shallowReactive({
    id: ++lastId,
    get name() {
      return this.result?.name ?? this.file?.name ?? ''
    },
    get size() {
      return Number(this.result?.size ?? this.file?.size) || 0
    },
    get percent() {
      return this.status === 'success' ? 100 : Math.floor((this.loaded / this.size) * 100) || 0
    },
    get eta() {
      return this.speed ? (this.size - this.loaded) / this.speed : undefined
    },
    path: file ? pathOf(file) : result?.path,
    file,
    result,
    status: file ? 'ready' : 'success',
    loaded: Number(result?.size) || 0,
    hashPercent: 0,
    speed: 0,
    retrying: false,
    instant: false,
    error: undefined,
    pause: () => controls.pause(job),
    resume: () => controls.resume(job),
    retry: () => controls.retry(job),
    cancel: () => controls.cancel(job),
  } satisfies Job['task'] & ThisType<UploadTask>)
  const job: Job = { task, untracked: toRaw(task), batch, life: new AbortController(), remote: { held: [] } }
  return job
}

export function isRunning({ status }: UploadTask): boolean {
  return RUNNING.includes(status)
}

export function isUnderWay(task: UploadTask): boolean {
  return isRunning(task) || task.status === 'paused'
}

/** Moves a task to a status in which nothing is being sent. */
export function settle({ task }: Job, status: UploadStatus): void {
  Object.assign(task, { status, speed: 0, retrying: false })
}
