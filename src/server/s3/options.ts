import type { S3Client } from '@aws-sdk/client-s3'
import type { IncomingMessage } from 'node:http'
import type { MaybePromise } from '../../core/types'
import type { StoredFile } from '../options'
import type { HandlerRules } from '../rules'

/** A finished file in the bucket, as the app's callbacks see it. */
export interface S3StoredFile extends Omit<StoredFile, 'hash' | 'location'> {
  /** As the client gave it. The store has checked each part, but nothing has checked this. */
  hash: string
  /** The object that holds the content. Other files may share it: read or copy it, but never change or move it. */
  key: string
}

/** Options of `createS3Handler`. `Req` is the framework's request, or Koa's context. */
export interface S3HandlerOptions<Req = IncomingMessage> extends HandlerRules<Req> {
  /** The app's own client. Browsers must be able to reach its endpoint. */
  client: S3Client
  /** The name of the bucket. */
  bucket: string
  /** The folder in the bucket under which everything is stored; `chunked-upload` unless given. */
  prefix?: string
  /** Called at least once for each new file. What it returns reaches the client as `result`. */
  onComplete?(file: S3StoredFile, req: Req): unknown
  /** Narrows who may download. Without it, whoever has the link may. */
  canDownload?(req: Req, file: S3StoredFile): MaybePromise<boolean>
}
