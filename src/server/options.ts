import type { IncomingMessage } from 'node:http'
import type { HashAlgorithm, MaybePromise } from '../core/types'
import type { HandlerRules } from './rules'

/** A finished file, as the app's callbacks see it. */
export interface StoredFile {
  /** Unguessable. */
  id: string
  /** The download path on this server. */
  url: string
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
  /** Verified against the content. */
  hash: string
  /** The algorithm of `hash`. */
  algorithm: HashAlgorithm
  /** The component's `data` fields. */
  data: Record<string, unknown>
  /** Where the content lies on disk. Other files may share it: read or copy it, but never change or move it. */
  location: string
}

/** Options of `createUploadHandler`. `Req` is the framework's request, or Koa's context. */
export interface UploadHandlerOptions<Req = IncomingMessage> extends HandlerRules<Req> {
  /** Where everything is stored. One folder serves one process. */
  directory: string
  /** Milliseconds without a request after which an unfinished upload is deleted; 7 days unless given. */
  expireAfter?: number
  /** Called for each new file. What it returns reaches the client as `result`. If it throws, the merge's retry calls it again. */
  onComplete?(file: StoredFile, req: Req): unknown
  /** Narrows who may download. Without it, whoever has the link may. */
  canDownload?(req: Req, file: StoredFile): MaybePromise<boolean>
}
