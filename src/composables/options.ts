import type { MaybeRef, MaybeRefOrGetter } from 'vue'
import type { UploadError } from '../core/error'
import type { UploadLocale } from '../core/locale'
import type { AppAxios, Fields, TransportResponse } from '../core/request/types'
import type { Transport } from '../core/transport'
import type { HashAlgorithm, KnownFile, MaybePromise, Size, UploadedFile, UploadTask } from '../core/types'

/** What `v-model` holds: one file or `null`, or an array with `multiple`. */
export type UploadModel = UploadedFile | UploadedFile[] | null

/** The props that are plain values. */
export interface UploadValues {
  /** The finished uploads, in the order in which they were picked. */
  modelValue?: UploadModel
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
  /** Takes many files, and makes `v-model` an array. */
  multiple?: boolean
  /** The most files that the list may hold. */
  limit?: number | string
  /** Takes folders. Implies `multiple`. */
  directory?: boolean
  /** Takes no files. */
  disabled?: boolean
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
  /** Chunks of one file in flight; 1 unless given, which keeps them in order. */
  concurrency?: number | string
  /** Files in flight; 3 unless given. */
  parallelFiles?: number | string
  /** How often a failed request is tried again without progress; 5 unless given. */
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
  /** Extra fields, or a function that is asked before each request. */
  data?: Fields
  /** The app's own instance, with its base URL and interceptors. */
  axios?: AppAxios
  /** Renews the session. Called once after a 401, and then the requests are sent again. */
  onUnauthorized?: () => unknown
  /** Judges a 2xx JSON answer, for a back end with its own envelope. */
  isSuccess?: (body: TransportResponse['data']) => boolean
  /** `false`, a string or a throw refuses the file, and the text is shown. A Blob replaces it. */
  beforeUpload?: (file: File) => MaybePromise<boolean | string | Blob | null | void>
  /** `false` or a throw keeps a finished file in the list. */
  beforeRemove?: (file: UploadedFile, files: UploadedFile[]) => unknown
}

/** The component's events, as callbacks. */
export interface UploadListeners {
  /** The finished files have changed. A `modelValue` that is a writable ref is also set. */
  'onUpdate:modelValue'?(value: UploadModel): void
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
