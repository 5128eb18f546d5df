import type { App, ComputedRef, MaybeRef, MaybeRefOrGetter } from 'vue'
import type { SubmitResult } from '../composables/exposed'
import type { BeforeAdd, BeforeAddContext, UseChunkedUploadOptions } from '../composables/options'
import type { UploadError } from '../core/error'
import type { UploadLocale } from '../core/locale'
import type { UploadedFile, UploadTask } from '../core/types'
import type { PanelLocale } from './locales/panel-locale'

/** What holds for the files of one pick, drop or `add()`. It is copied at once, and no later change reaches them. */
export interface UploadPick {
  /** Says where the files go, such as `{ folder }`. It is plain JSON, and is sent beside the manager's own `data`. */
  data?: Record<string, unknown>
  /** Names that place in the panel. It is on each task. */
  label?: string
  /** In place of the manager's `accept`. */
  accept?: string
  /** For `open()`: picks a folder. */
  directory?: boolean
}

type ValueOrRecordOption =
  | 'modelValue'
  | 'onUpdate:modelValue'
  | 'valueFormat'
  | 'separator'
  | 'multiple'
  | 'recordKey'
  | 'readonly'
  | 'beforeRemove'
  | 'onRemove'

interface PickContext extends BeforeAddContext, Omit<UploadPick, 'directory'> {
  /** The pick's own `data`, for the hook to change. It must stay plain JSON. */
  data: Record<string, unknown>
}

/** The options of `useChunkedUpload`, less those about a value or a record. */
export interface UploadManagerOptions extends Omit<
  UseChunkedUploadOptions,
  ValueOrRecordOption | 'beforeAdd' | 'locale' | 'onSuccess'
> {
  /** The id of the user who is signed in. A change stops all uploads, and empties the list. */
  user?: MaybeRefOrGetter<string | number | null | undefined>
  /** Gets the files of one pick and what it was given, before any row or check, and gives the files to take. */
  beforeAdd?: MaybeRef<BeforeAdd<PickContext> | undefined>
  /** Texts, whole or in part, in place of those for Element Plus's language. */
  locale?: MaybeRefOrGetter<Partial<UploadLocale & PanelLocale> | undefined>
  /** A file is stored. */
  onSuccess?(file: UploadedFile, task: UploadTask): void
}

/** The sums over all rows. */
export interface UploadTotals {
  /** All rows, also those that are done or have failed. */
  files: number
  /** The files that are stored. */
  done: number
  /** The files that were refused, or have failed. */
  failed: number
  /** In bytes, without the failed files. */
  size: number
  /** How much of `size` is sent. */
  loaded: number
  /** Bytes a second; 0 while nothing moves. */
  speed: number
  /** Seconds left for the files that are not paused, while there is a speed. */
  eta: number | undefined
}

/** Ends a listener or a drop target before its scope does. */
export type Stop = () => void

/** Uploads that belong to the app, and go on while the user moves between pages. */
export interface UploadManager {
  /** Every row: refused, under way and finished. */
  tasks: ComputedRef<UploadTask[]>
  /** True while a file is under way or paused. */
  busy: ComputedRef<boolean>
  /** The sums over all rows. */
  totals: ComputedRef<UploadTotals>
  /** Takes files, as if they had been picked. */
  add(files: File | Iterable<File> | null | undefined, pick?: UploadPick): void
  /** Opens the picker. Browsers allow that only after a click or a key. */
  open(pick?: UploadPick | Event): void
  /** Lets an element, or those that match a selector, take drops and pastes. It ends with the calling scope. */
  acceptDrops(
    target: MaybeRefOrGetter<string | Element | null | undefined>,
    pick?: MaybeRefOrGetter<UploadPick | undefined>,
  ): Stop
  /** Listens for each file that is stored. It ends with the calling scope. */
  onSuccess(listener: (file: UploadedFile, task: UploadTask) => void): Stop
  /** Listens for each file that is refused or fails. It ends with the calling scope. */
  onError(listener: (error: UploadError, task: UploadTask) => void): Stop
  /** Listens for the moment when nothing is under way any more. It ends with the calling scope. */
  onComplete(listener: (result: SubmitResult) => void): Stop
  /** Pauses every file that is under way. */
  pauseAll(): void
  /** Resumes every paused file, and starts those that wait because `autoUpload` is off. */
  resumeAll(): void
  /** Retries every failed file for which another try could end otherwise. */
  retryAll(): void
  /** Cancels every upload, and empties the list. Stored files stay on the server. */
  clear(): void
  /** Takes the stored files off the list, and the notices off the panel. */
  clearFinished(): void
  /** For `app.use`. It also registers `<UploadPanel>`. */
  install(app: App): void
}
