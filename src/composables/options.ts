import type { MaybeRef, MaybeRefOrGetter } from 'vue'
import type { UploadError } from '../core/error'
import type { UploadLocale } from '../core/locale'
import type { AppAxios, Fields, TransportResponse } from '../core/request/types'
import type { Transport } from '../core/transport'
import type {
  HashAlgorithm,
  KnownFile,
  MaybePromise,
  Size,
  UploadData,
  UploadedFile,
  UploadTask,
} from '../core/types'
import type { PickDetails } from '../engine/task'
import type { SubmitResult } from './exposed'

/** What `v-model` holds: one file or `null`, or an array with `multiple`. */
export type UploadModel = UploadedFile | UploadedFile[] | null

/** What `v-model` may hold in either format. A string is the URL of a stored file. */
export type AnyModel = UploadedFile | string | ReadonlyArray<UploadedFile | string> | null

interface BeforeUploadContext {
  /** This file's own copy of the `data` prop, for the hook to change. */
  data: Record<string, unknown>
}

// A rest parameter lets older code call the hook with the file alone. An optional one could not be destructured.
export type BeforeUpload = (
  file: File,
  ...context: BeforeUploadContext[]
) => MaybePromise<boolean | string | Blob | null | void>

/** What `before-add` may give for a file. Nothing leaves the file out. */
type TakenFile = MaybePromise<Blob | null | undefined>

export interface BeforeAddContext {
  /** Aborts when the pick is stopped, so that a dialog of the hook can close. */
  signal: AbortSignal
  /** A file's path inside its folder, such as `photos/a.jpg`, or else its name. A dropped `File` does not tell it. */
  pathOf(file: File): string
}

export type BeforeAdd<Context = BeforeAddContext> = (
  files: File[],
  ...context: Context[]
) => MaybePromise<Iterable<TakenFile> | Blob | boolean | null | void>

/** The props that are plain values. */
export interface UploadValues {
  /** The finished uploads, in the order in which they were picked. */
  modelValue?: AnyModel
  /** With `'url'`, `v-model` holds each file's URL in place of an object. */
  valueFormat?: 'object' | 'url'
  /** With `value-format="url"` and `multiple`, the value is one string, joined by this. */
  separator?: string
  /** Base URL of a server that speaks the native protocol. */
  action?: string
  /** Any other back end; give this or `action`. */
  transport?: Transport
  /** As on `<input>`, and enforced on drops and pastes too. */
  accept?: string
  /** The largest file, in bytes or as text such as `'2GB'`. */
  maxSize?: Size
  /** The smallest file. */
  minSize?: Size
  /** The most that all files in the list may weigh together, failed ones aside. */
  maxTotalSize?: Size
  /** Takes many files, and makes `v-model` an array. */
  multiple?: boolean
  /** The most files that the list may hold. */
  limit?: number | string
  /** Takes folders. Implies `multiple`. */
  directory?: boolean
  /** Opens dropped folders, while the picker takes files. Implies `multiple`, unless that is `false`. */
  dropFolders?: boolean
  /** An element or a selector, such as `body`, that takes drops and pastes for the field. */
  dropTarget?: string | HTMLElement | null
  /** As on `<input>`: a phone opens its camera in place of the picker. */
  capture?: boolean | '' | 'user' | 'environment'
  /** Leaves out of a folder what the operating system put there, such as `.DS_Store`. */
  skipSystemFiles?: boolean
  /** Names the record that the field shows, such as by its id. When it changes, unfinished uploads stop. */
  recordKey?: string | number | null
  /** Unfinished rows are saved under this name, and return after a reload. Put the user and the record in it. */
  restoreKey?: string
  /** Takes no files. */
  disabled?: boolean
  /** Only shows the stored files: none can be added, removed or moved. */
  readonly?: boolean
  /** Keeps the screen on while bytes are moving. */
  keepAwake?: boolean
  /** Sends cookies to another origin. */
  withCredentials?: boolean
  /** With `'request'`, only the request interceptors of the `axios` instance run. */
  interceptors?: 'all' | 'request'
  /** Merged into each request's axios config, for the flags that the app's interceptors read. */
  requestConfig?: Record<string, unknown>
  /** With `false`, files wait for `submit()`. */
  autoUpload?: boolean
  /** Fixes the size of a chunk, in place of the transport's. */
  chunkSize?: Size
  /** With `false`, nothing is compressed on its way to the server. By default text is, while that makes it faster. */
  compress?: boolean
  /** Chunks of one file in flight; 1 unless given, which keeps them in order. */
  concurrency?: number | string
  /** Files in flight; 3 unless given. */
  parallelFiles?: number | string
  /** How often a failed request is tried again without progress. Unless given: 5, and an outage is waited out. */
  retries?: number | string
  /** `'md5'` unless given. */
  hashAlgorithm?: HashAlgorithm
  /** Whether a duplicate is asked about (the default), dropped or taken. */
  duplicate?: 'confirm' | 'skip' | 'allow'
  /** Content that was uploaded before, as hashes or `{ hash, size, name }`. */
  knownFiles?: ReadonlyArray<string | KnownFile>
  /** Texts, whole or in part, in place of those for Element Plus's language. */
  locale?: Partial<UploadLocale>
}

/** The props that are, or may be, functions. */
export interface UploadHooks {
  /** Extra headers, or a function that is asked before each request. */
  headers?: Fields | Headers
  /** Extra fields, copied when a file is picked. A function, as a field or as the whole, is called for each request. */
  data?: UploadData
  /** The app's own instance, with its base URL and interceptors. */
  axios?: AppAxios
  /** Renews the session. Called once after a 401, and then the requests are sent again. */
  onUnauthorized?: () => unknown
  /** Judges a 2xx JSON response, for a back end with its own envelope. */
  isSuccess?: (body: TransportResponse['data']) => boolean
  /** Gets the files of one pick, before any row or check, and gives those to take. It is the place to crop. */
  beforeAdd?: BeforeAdd
  /** Gives what to upload in a file's place. It runs before the checks of type and size. */
  transform?: (file: File) => MaybePromise<Blob | null | void>
  /** `false`, a string or a throw refuses the file, and the text is shown. A Blob replaces it. It may change the file's own `data`. */
  beforeUpload?: BeforeUpload
  /** `false` or a throw keeps a finished file in the list. */
  beforeRemove?: (file: UploadedFile, files: UploadedFile[]) => unknown
}

/** The component's events, as callbacks. */
export interface UploadListeners {
  /** The finished files have changed. A `modelValue` that is a writable ref is also set. */
  'onUpdate:modelValue'?(value: AnyModel): void
  /** The files of one pick have their rows. */
  onAdd?(tasks: UploadTask[]): void
  /** Nothing is under way any more, and `v-model` is final. */
  onComplete?(result: SubmitResult): void
  /** A file is stored. */
  onSuccess?(file: UploadedFile): void
  /** A file was refused or has failed. */
  onError?(error: UploadError, task: UploadTask): void
  /** More of a file was sent. */
  onProgress?(task: UploadTask): void
  /** A file has the same content as `original`. */
  onDuplicate?(task: UploadTask, original: KnownFile): void
  /** A finished file was removed or replaced. It is still on the server. */
  onRemove?(file: UploadedFile): void
}

/** The component's props as values, refs or getters, and its events as callbacks. */
export type UseChunkedUploadOptions = UploadListeners & {
  [Name in keyof UploadValues]: MaybeRefOrGetter<UploadValues[Name]>
} & { [Name in keyof Omit<UploadHooks, 'axios'>]: MaybeRef<UploadHooks[Name]> } & {
  axios?: MaybeRefOrGetter<UploadHooks['axios']>
}

/** Why files came to nothing without an error. Each is the key of its text. */
export type Notice = 'skipped' | 'stopped' | 'superseded' | 'interrupted' | 'notUploaded' | 'emptyFolder'

/** The same, with what only the component or the manager gives. */
export type UploaderOptions = UseChunkedUploadOptions & {
  /** True if the options are props, which change only with a render. */
  viaProps?: boolean
  /** The `model` of the el-form around the field. */
  formModel?(): object | undefined
  /** The user whose files these are. Once `isCurrent` is false, no request leaves. */
  user?: { id: string | undefined; isCurrent(): boolean }
  /** True if the user sees no rows. */
  hidesRows?(): boolean
  /** So many more bytes have left. */
  onSent?(bytes: number): void
  onNotice?(notice: Notice, names: string[], details?: PickDetails): void
  onNoticeOutdated?(notice: Notice, name: string): void
}
