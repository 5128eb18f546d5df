import type { GroupMember } from '../../core/built-in'
import { UploadError } from '../../core/error'
import type { TransportRequest, TransportResponse } from '../../core/request/types'
import { callHandler, routeOf } from '../handler-api'

/** `ask` tells what the server has of each file, and `send` carries their bytes. */
export type Route = 'ask' | 'send'

/** What a server says of groups when it opens an upload. */
export interface GroupLimits {
  files: number
  bytes: number
  fileBytes: number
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

/** For `ask`, the manifest. For `send`, the manifest's length, the manifest, and the contents. */
export function encodeGroup(route: Route, items: Item[]): string | Blob {
  const descriptions = items.map(({ json }) => json)
  const manifest = `{"files":[${descriptions.join(',')}]}`
  if (route === 'ask') return manifest

  const manifestBytes = new TextEncoder().encode(manifest)
  const length = new DataView(new ArrayBuffer(Uint32Array.BYTES_PER_ELEMENT))
  length.setUint32(0, manifestBytes.length)
  const contents = items.flatMap(({ content }) => content ?? [])
  return new Blob([length, manifestBytes, ...contents] as BlobPart[])
}

export function postGroup(
  request: TransportRequest,
  url: string,
  route: Route,
  body: string | Blob,
): Promise<TransportResponse> {
  return callHandler(request, {
    url: routeOf(url, `/uploads/group/${route}`),
    headers: { 'Content-Type': route === 'ask' ? 'application/json' : 'application/octet-stream' },
    data: body,
  })
}

/** A response without an entry for each file is not from our handler, so it counts as a missing route. */
export function entriesIn(response: TransportResponse, count: number): Entry[] {
  const entries: unknown = response.data?.files
  if (!Array.isArray(entries) || entries.length !== count)
    throw new UploadError('server', '', { status: 404 })
  return entries.map((entry) => ({ ...entry, response }))
}
