import { shallowReactive, toRaw } from 'vue'
import { nameOf } from '../core/file-name'
import { pathOf } from '../core/file-origin'
import type { UploadedFile, UploadTask } from '../core/types'

type Writable = 'file' | 'loaded' | 'hashPercent' | 'speed' | 'instant'

/** What the app sees of a task. The fields that are not writable here belong to `LifeCycle`, or are derived. */
export type Row = Omit<UploadTask, Writable> & { -readonly [Name in Writable]: UploadTask[Name] }

export type RowActions = Pick<UploadTask, 'pause' | 'resume' | 'retry' | 'cancel'>

/** A row stands for one of these three. */
export interface RowSource {
  /** A picked file. */
  file?: File
  /** A file that is stored already. */
  result?: UploadedFile
  /** What is known of a restored row, which may not have its file yet. */
  restored?: Pick<UploadTask, 'name' | 'size' | 'path' | 'loaded' | 'status'>
}

let lastId = 0
const releasedRows = new WeakSet<UploadTask>()

/** Lets go of a finished row's file. */
export function releaseFile(row: Row): void {
  releasedRows.add(toRaw(row))
  row.file = undefined
}

/** True for a file that was uploaded on this page, and not for a stored one that came with `v-model`. */
export function wasUploadedHere(row: UploadTask): boolean {
  return Boolean(row.result) && (Boolean(row.file) || releasedRows.has(toRaw(row)))
}

export function createRow(
  { file, result, restored }: RowSource,
  label: string | undefined,
  actions: RowActions,
): Row {
  lastId++
  return shallowReactive({
    id: lastId,
    get name() {
      if (this.result) return nameOf(this.result)
      return this.file?.name ?? restored?.name ?? ''
    },
    get size() {
      return Number(this.result?.size ?? this.file?.size ?? restored?.size) || 0
    },
    get percent() {
      if (this.status === 'success') return 100
      return this.size ? Math.floor((this.loaded / this.size) * 100) : 0
    },
    get eta() {
      return this.speed ? (this.size - this.loaded) / this.speed : undefined
    },
    get path() {
      if (this.file) return pathOf(this.file)
      return this.result ? this.result.path : restored?.path
    },
    label,
    file,
    result,
    status: restored?.status ?? (file ? 'ready' : 'success'),
    loaded: restored?.loaded ?? (Number(result?.size) || 0),
    hashPercent: 0,
    speed: 0,
    retrying: false,
    instant: false,
    error: undefined,
    ...actions,
  } satisfies Row & ThisType<UploadTask>)
}
