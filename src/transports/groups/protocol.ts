import type { GroupMember } from '../../core/built-in'
import { UploadError } from '../../core/error'
import type { TransportResponse } from '../../core/request/types'
import type { BodySender } from '../body-sender'

/** `ask` tells what the server has of each file, and `send` carries their bytes. */
export type Route = 'ask' | 'send'

/** What a server says of groups when it opens an upload. */
export interface GroupLimits {
  files: number
  bytes: number
  fileBytes: number
}

/** A server that has offered groups. */
export interface GroupServer {
  url: string
  limits: GroupLimits
  bodies: BodySender
}

/** One file's part of a request. */
export interface Item {
  member: GroupMember
  json: string
  content?: Uint8Array
}

/** One file's part of a response. */
export interface Entry {
  /** The response for the whole group. */
  response: TransportResponse
  file?: unknown
  duplicate?: { name?: string }
  pending?: boolean
  error?: { status: number; code: string; message: string }
}

export function manifestOf(items: Item[]): string {
  const descriptions = items.map(({ json }) => json)
  return `{"files":[${descriptions.join(',')}]}`
}

/** The body for `send`: the manifest's length, the manifest, and the contents. */
export function frameOf(items: Item[]): Blob {
  const manifestBytes = new TextEncoder().encode(manifestOf(items))
  const length = new DataView(new ArrayBuffer(Uint32Array.BYTES_PER_ELEMENT))
  length.setUint32(0, manifestBytes.length)
  const contents = items.flatMap(({ content }) => content ?? [])
  return new Blob([length, manifestBytes, ...contents] as BlobPart[])
}

/** A response without an entry for each file is not from our handler, so it counts as a missing route. */
export function entriesIn(response: TransportResponse, count: number): Entry[] {
  const entries: unknown = response.data?.files
  if (!Array.isArray(entries) || entries.length !== count)
    throw new UploadError('server', '', { status: 404 })
  return entries.map((entry) => ({ ...entry, response }))
}
