import { toRaw } from 'vue'
import { isDeepEqual } from '../core/deep'
import type { HashAlgorithm, UploadTask } from '../core/types'
import type { DataFields } from './data-fields'
import type { Destination } from './destination'
import type { Step } from './error-message'
import { LifeCycle } from './life-cycle'
import { createLocalFile, type LocalFile } from './local-file'
import type { RemoteUpload } from './remote-upload'
import { createRow, releaseFile, type Row, type RowSource } from './row'

/** What the app has told the upload manager about one pick. It is plain JSON, so that it can be saved. */
export interface PickDetails {
  /** As the app gave it. */
  data: DataFields
  /** The same as `before-add` has left it, once that has run. */
  dataAfterHook?: DataFields
  label?: string
  accept?: string
}

/** The files of one pick, drop or paste. */
export interface Batch {
  /** A later pick has a higher number. Rows that were not picked on this page have 0. */
  order: number
  /** Stands for what the files were picked for, such as the record of a form. */
  record?: symbol
  size: number
  details?: PickDetails
  /** The user's answer for all its duplicates. */
  takeDuplicates?: boolean
  /** True while some of its files have their row, and others do not yet. */
  lacksRows?: boolean
  /** Chooses the files that were cancelled before they had a row. */
  isCancelled?(task: Task): boolean
}

/** One file of the list. */
export interface Task {
  /** What the app sees of it. */
  readonly row: Row
  /** The row without its reactivity, for a pass over thousands. */
  readonly untracked: UploadTask
  readonly life: LifeCycle
  readonly batch: Batch
  /** The file as the user picked it. `transform` and `before-upload` may put another in `row.file`. */
  picked: File | undefined
  /** What Resume does for a restored row that has no file yet. */
  askForFile?(): unknown
  destination?: Destination
  /** Reads and hashes `row.file`. */
  file?: LocalFile
  /** The checks that take time, such as those after `transform`. Once they have passed, they do not run again. */
  slowChecks?: () => Promise<void>
  /** Set once `before-upload` has passed the file. It is the hook's input, for a second run; `row.file` is what is sent. */
  approvedFile?: File
  /** True from a failure with 401, 403 or 419 until the next run has renewed the file's credentials. */
  needsCredentials?: boolean
  /** True once it is settled that the file is wanted, duplicate or not. */
  isWanted?: boolean
  /** True once it has failed to travel in a group. */
  goesAlone?: boolean
  remote?: RemoteUpload
  /** Saved with the row, so that a file whose response was lost in a reload is not stored twice. */
  mergeKey?: string
  /** The step that failed last, for an error to name. */
  failedStep?: Step
  /** Resolves when its latest run has ended. */
  idle?: Promise<void>
}

/** What the methods of a row do. */
export type Controls = Record<'pause' | 'resume' | 'retry' | 'cancel', (task: Task) => void>

export function createTask(source: RowSource, batch: Batch, controls: Controls): Task {
  const row = createRow(source, batch.details?.label, {
    pause: () => controls.pause(task),
    resume: () => controls.resume(task),
    retry: () => controls.retry(task),
    cancel: () => controls.cancel(task),
  })
  const task: Task = { row, untracked: toRaw(row), batch, picked: source.file, life: new LifeCycle(row) }
  return task
}

export function isRestored({ batch }: Task): boolean {
  return batch.order === 0 && batch.record !== undefined
}

/** The fields that a pick sends. */
export function dataOfPick({ details }: Batch): DataFields | undefined {
  return details?.dataAfterHook ?? details?.data
}

/** True unless the app has picked the two for different places. A pick that has not had its hook yet goes by its own `data`. */
export function isSamePlace(a: PickDetails | undefined, b: PickDetails | undefined): boolean {
  if (a?.dataAfterHook && b?.dataAfterHook) return isDeepEqual(a.dataAfterHook, b.dataAfterHook)
  return isDeepEqual(a?.data, b?.data)
}

/** Lets go of all that holds a finished task's file in memory. */
export function releaseTask(task: Task): void {
  task.picked = undefined
  task.approvedFile = undefined
  task.slowChecks = undefined
  task.file = undefined
  task.remote = undefined
  task.destination = undefined
  releaseFile(task.row)
}

/** Hashing belongs to the task, not to a run, so a pause does not throw the work away. */
export function openFile(task: Task, algorithm: HashAlgorithm): LocalFile {
  if (!task.file || task.file.blob !== task.row.file) {
    // A hook may give other content on each visit, and one key must not stand for two contents.
    const key = task.row.file === task.picked ? task.mergeKey : undefined
    task.file = createLocalFile(task.row, task.life, algorithm, { key })
  }
  return task.file
}
