import type { IncomingMessage } from 'node:http'
import type { Readable } from 'node:stream'
import type { HashAlgorithm, MaybePromise, Size } from '../core/types'
import type { Handler } from './http/mount'
import type { Logger } from './logger'

/** What a client says of a file. */
interface ClientFile {
  /** As `owner` named them, as text. */
  owner: string
  /** As the client gave it: text to show, never to use as a path. */
  name: string
  /** In bytes. */
  size: number
  /** As the client gave it. */
  type: string
  /** Inside the picked folder, as the client gave it: never to use as a path either. */
  path?: string
  /** The component's `data` fields. */
  data: Record<string, unknown>
}

/** An upload that a client wants to open, as `beforeUpload` sees it. */
export interface NewUpload extends ClientFile {
  /** What the owner's other open uploads will add to `files.usage` when they finish. */
  pending: Usage
}

/** A finished file, wherever it is stored. */
export interface FinishedFile extends ClientFile {
  /** Unguessable, and never given to other content. */
  id: string
  /** The download path on this server. */
  url: string
  /** Verified against the content. */
  hash: string
  /** The algorithm of `hash`. */
  algorithm: HashAlgorithm
}

/** A finished file, as the app's callbacks see it. */
export interface StoredFile extends FinishedFile {
  /** Where the content lies on disk. Other files may share it: read or copy it, but never change or move it. */
  location: string
}

/** A number of files, and the sum of their sizes. Shared content counts for each file. */
export interface Usage {
  /** How many files. */
  files: number
  /** Their sizes together. */
  bytes: number
}

/** The finished files, for the app's own code. Nothing here checks who is asking. */
export interface StoredFiles<File = StoredFile> {
  /** The file as `onComplete` saw it, or `undefined` for any other text. */
  get(id: string): Promise<File | undefined>
  /** Its content. Rejects if there is no such file. */
  open(id: string): Promise<Readable>
  /** One owner's files, or everyone's, in no particular order. */
  list(options?: { owner?: string | number }): AsyncIterable<File>
  /** What one owner has stored. */
  usage(owner: string | number): Promise<Usage>
  /** Deletes a file. Gives `false` if there is none. */
  delete(id: string): Promise<boolean>
  /** Marks a file as saved by the app, so that it never expires. Gives `false` if there is none. */
  keep(id: string): Promise<boolean>
}

/** A handler, and the app's way to what it stores. */
export interface UploadHandler<File = StoredFile> extends Handler {
  /** The finished files. */
  readonly files: StoredFiles<File>
  /** Rejects if the store cannot be used. */
  readonly ready: Promise<void>
  /** Responds to new requests with 503, finishes writes, stops timers and frees the folder. */
  close(): Promise<void>
}

/** The options that every handler has. `Req` is the framework's request, or Koa's context. */
export interface HandlerOptions<Req, File> {
  /** The path under which the routes lie. Not needed where the framework mounts the handler on a path. */
  basePath?: string
  /** Who is asking, such as a user id; `null` gets 401. Uploads and duplicates are private to their owner. */
  owner(req: Req): MaybePromise<string | number | null | undefined>
  /** The largest file; 1 TiB unless given. */
  maxSize?: Size
  /** As the component's prop. It goes by the name and type that the client gives, not by the content. */
  accept?: string
  /** Milliseconds without a request after which an unfinished upload is deleted; 7 days unless given. */
  expireAfter?: number
  /** Milliseconds after which a file that was never kept is deleted. Only for files made while it is set. */
  expireUnkeptAfter?: number
  /** Runs before any byte is stored, and again on a resume. Throw `new UploadError('refused', text)` to refuse. */
  beforeUpload?(upload: NewUpload, req: Req): unknown
  /**
   * Called for each new file. What it returns reaches the client as `result`. `new UploadError('refused', text)`
   * deletes the file; after any other error, the merge's retry calls it again.
   */
  onComplete?(file: File, req: Req): unknown
  /** Narrows who may download. Without it, whoever has the link may. */
  canDownload?(req: Req, file: File): MaybePromise<boolean>
  /** Narrows who may delete. Without it, the owner may. */
  canDelete?(req: Req, file: File): MaybePromise<boolean>
  /** Where the handler reports; `console` unless given. */
  logger?: Logger
}

/** Options of `createUploadHandler`. `Req` is the framework's request, or Koa's context. */
export interface UploadHandlerOptions<Req = IncomingMessage> extends HandlerOptions<Req, StoredFile> {
  /** Where everything is stored. One process at a time serves a folder. */
  directory: string
  /** With `false`, compressed chunks and groups are neither offered nor taken. */
  compression?: boolean
}
