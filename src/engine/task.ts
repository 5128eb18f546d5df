import { shallowReactive, toRaw } from 'vue'
import { pathOf } from '../core/file-origin'
import type { UploadedFile, UploadTask } from '../core/types'
import { nameOf } from '../core/file-name'
import type { Destination } from './destination'
import type { Step } from './explain'
import { LifeCycle } from './life-cycle'
import type { LocalFile } from './local-file'
import type { RemoteUpload } from './remote-upload'

type Open = 'file' | 'loaded' | 'hashPercent' | 'speed' | 'instant'

/** The fields that are not the life cycle's can be written. */
export type Row = Omit<UploadTask, Open> & { -readonly [Name in Open]: UploadTask[Name] }

/** The files of one pick, drop or paste. */
export interface Batch {
  size: number
  /** The answer to give for all its duplicates. */
  takeDuplicates?: boolean
}

/** One file of the list. */
export interface Task {
  /** What the app sees of it. */
  readonly row: Row
  /** The row without its reactivity, for a pass over thousands. */
  readonly untracked: UploadTask
  readonly life: LifeCycle
  readonly batch: Batch
  /** The file before any hook replaced it. */
  picked: File | undefined
  /** What resuming does while the file is absent. */
  askForFile?(): unknown
  destination?: Destination
  /** The file as it is read and sent. */
  file?: LocalFile
  /** The checks that could not be made at the pick, with `transform`. */
  screening?: () => Promise<void>
  /** True once `before-upload` has passed it. */
  approved?: boolean
  /** True once it is settled that the file is wanted, duplicate or not. */
  wanted?: boolean
  /** True once it has failed to travel in a group. */
  goesAlone?: boolean
  remote?: RemoteUpload
  /** The step that failed last, for an error to name. */
  failedStep?: Step
  /** Resolves when its latest run has ended. */
  idle?: Promise<void>
}

export type Controls = Record<'pause' | 'resume' | 'retry' | 'cancel', (task: Task) => void>

let lastId = 0

/** What is known of a row that has come back after a reload, until it has its file. */
type Absent = Pick<UploadTask, 'name' | 'size' | 'path' | 'loaded' | 'status'>

/** A task for a picked file, for a finished one that was set from outside, or for one that is absent. */
export function createTask(
  { file, result, absent }: { file?: File; result?: UploadedFile; absent?: Absent },
  batch: Batch,
  controls: Controls,
): Task {
  const row: Row = shallowReactive({
    id: ++lastId,
    get name() {
      return this.result ? nameOf(this.result) : ((this.file ?? absent)?.name ?? '')
    },
    get size() {
      return Number(this.result?.size ?? (this.file ?? absent)?.size) || 0
    },
    get percent() {
      return this.status === 'success' ? 100 : Math.floor((this.loaded / this.size) * 100) || 0
    },
    get eta() {
      return this.speed ? (this.size - this.loaded) / this.speed : undefined
    },
    get path() {
      return this.file ? pathOf(this.file) : (this.result ?? absent)?.path
    },
    file,
    result,
    status: absent?.status ?? (file ? 'ready' : 'success'),
    loaded: absent?.loaded ?? (Number(result?.size) || 0),
    hashPercent: 0,
    speed: 0,
    retrying: false,
    instant: false,
    error: undefined,
    pause: () => controls.pause(task),
    resume: () => controls.resume(task),
    retry: () => controls.retry(task),
    cancel: () => controls.cancel(task),
  } satisfies Row & ThisType<UploadTask>)
  const task: Task = { row, untracked: toRaw(row), batch, picked: file, life: new LifeCycle(row) }
  return task
}
