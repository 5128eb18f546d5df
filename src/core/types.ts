import type { UploadError } from './error'

/** Bytes, or text such as `'2GB'`, `'1.5 g'` or `'500KiB'`. Units are powers of 1024. */
export type Size = number | string

/** The digest that identifies a file's content. */
export type HashAlgorithm = 'md5' | 'sha256'

export type MaybePromise<T> = T | Promise<T>

/** Extra fields, a promise of them, or a function that is asked for them before each request about a file. */
export type UploadData =
  | DataObject
  | Promise<DataObject | undefined>
  | ((file: File) => MaybePromise<Record<string, unknown> | undefined>)

/** A field that is a function is called before each request about a file, and may be async. */
// Any value will do. It is spelled out, because beside `unknown` an editor could not tell the type of `file`.
type DataObject = Record<string, ((file: File) => unknown) | NonNullable<unknown> | null | undefined>

/** A finished upload, as plain JSON: what `v-model` holds. */
export interface UploadedFile {
  /** The file's name, without folders. */
  name: string
  /** In bytes. Always set on a new upload. */
  size?: number
  /** The media type that the browser reported, which may be empty. Always set on a new upload. */
  type?: string
  /** Lower-case hex digest of the whole content. Always set on a new upload. */
  hash?: string
  /** Where the file lay inside a picked or dropped folder, such as `photos/2024/a.jpg`. */
  path?: string
  /** The server's name for the stored file. */
  id?: string
  /** Where the stored file can be downloaded. */
  url?: string
  /** The server's response. */
  response?: unknown
}

/** Content that was uploaded before. */
export interface KnownFile {
  /** Hex digest of the whole content. */
  hash: string
  /** Lets files of other sizes start without being hashed first. */
  size?: number
  /** Shown in the question about a duplicate. */
  name?: string
}

/** Where a task stands. */
export type UploadStatus =
  | 'ready'
  | 'queued'
  | 'hashing'
  | 'confirming'
  | 'uploading'
  | 'paused'
  | 'offline'
  | 'merging'
  | 'success'
  | 'error'

/** One row of the list. Its fields are reactive. */
export interface UploadTask {
  /** Unique within the list: a key for `v-for`. */
  readonly id: number
  /** The file's name. */
  readonly name: string
  /** In bytes; 0 for a stored file whose size is not known. */
  readonly size: number
  /** Where the file lay inside a picked or dropped folder. */
  readonly path: string | undefined
  /** Names the place that the file goes to, as its pick gave it to the upload manager. */
  readonly label?: string
  /** The local file. It is absent for a value that was set from outside, and for a finished row of the manager. */
  readonly file: File | undefined
  /** Where the task stands. */
  readonly status: UploadStatus
  /** Bytes sent. */
  readonly loaded: number
  /** `loaded` as a whole number from 0 to 100. */
  readonly percent: number
  /** How much of the file is hashed, from 0 to 100. */
  readonly hashPercent: number
  /** Bytes a second; 0 while nothing moves. */
  readonly speed: number
  /** Seconds left, while there is a speed. */
  readonly eta: number | undefined
  /** True from a failed try until bytes move again. */
  readonly retrying: boolean
  /** True if the server had the content already, so that no bytes were sent. */
  readonly instant: boolean
  /** Why the status is `error`. */
  readonly error: UploadError | undefined
  /** The entry in `v-model`, once the status is `success`. */
  readonly result: UploadedFile | undefined
  /** Stops sending, and keeps what the server holds. */
  pause(): void
  /** Goes on after a pause, or starts a task that is `ready`. */
  resume(): void
  /** Goes on after an error. */
  retry(): void
  /** Takes the row off the list: discards a partial upload, or removes a finished file from `v-model`. */
  cancel(): void
}
