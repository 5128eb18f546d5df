import { notesOf, type MergeNotes } from '../core/built-in'
import { ERROR_CODES, UploadError } from '../core/error'
import { randomId } from '../core/hex'
import type { ByteRange } from '../core/ranges'
import type { Body } from '../core/request/json'
import { isOk, responseError } from '../core/request/response'
import type { TransportRequest, TransportRequestConfig, TransportResponse } from '../core/request/types'
import type { Stored, TransportFile } from '../core/transport'

/** A request to one of this package's handlers, whose errors carry their own `code`. */
export async function callHandler<Data>(
  request: TransportRequest,
  config: TransportRequestConfig,
): Promise<TransportResponse<Data>> {
  try {
    return await request<Data>({ withData: false, ...config })
  } catch (error) {
    throw error instanceof UploadError ? handlerError(error) : error
  }
}

/** An upload that has just been merged or has expired is gone already, which the app's interceptors must not report. */
export async function deleteUpload(request: TransportRequest, url: string): Promise<void> {
  const validateStatus = (status: number): boolean => isOk(status) || status === 404
  await callHandler(request, { method: 'DELETE', url, validateStatus })
}

/** The error with the `code` that the handler has put in its response. */
export function handlerError(error: UploadError): UploadError {
  const handlerCode: unknown = (error.cause as TransportResponse | undefined)?.data?.code
  const code = ERROR_CODES.find((known) => known === handlerCode)
  // Bytes that it had acknowledged are missing, which is as good as a forgotten upload.
  const status = handlerCode === 'incomplete' ? 410 : error.status
  return new UploadError(code ?? error.code, error.message, { status, cause: error.cause })
}

export async function descriptionOf(file: TransportFile): Promise<object> {
  const { name, size, type, lastModified, path, algorithm } = file
  return { name, size, type, lastModified, path, fingerprint: await file.fingerprint(), algorithm }
}

/**
 * A link to a stored file that works from the page. The handler knows neither the origin nor the
 * prefix under which a proxy shows it, so its own route is rebuilt from the URL of the request.
 */
function fileLink(url: string, { url: requestUrl }: TransportResponse): string {
  const route = /^(?:\/[^/].*)?(\/files\/[^/]+)$/.exec(url)?.[1]
  const base = /^([^?]*)\/uploads(?:[/?]|$)/.exec(requestUrl)?.[1]
  const link = new URL(route && base ? base + route : url, requestUrl)
  const isSameOrigin = link.origin === globalThis.location?.origin
  return isSameOrigin ? link.href.slice(link.origin.length) : link.href
}

/** `path` under a base URL that may end in a slash or have a query. */
export function routeOf(base: string, path: string, query: Record<string, string> = {}): string {
  const [root = '', ownQuery] = base.split(/\?(.*)/)
  const search = [ownQuery, new URLSearchParams(query).toString()].filter(Boolean).join('&')
  const route = root.replace(/\/+$/, '') + path
  return search ? `${route}?${search}` : route
}

/** Every merge of one task has the same key, so a repeat never stores a second file. */
export async function proofOf(file: TransportFile): Promise<{ hash: string; key: string }> {
  const notes = notesOf<MergeNotes>(file)
  notes.key ??= randomId()
  return { hash: await file.hash(), key: notes.key }
}

/** `record` is the handler's description of a finished file, from somewhere in the response. */
export function storedFile(record: unknown, response: TransportResponse): Stored {
  const { id, url } = (record ?? {}) as Stored
  if (typeof id !== 'string') throw wrongShape(response, 'id', 'text')
  if (typeof url !== 'string') throw wrongShape(response, 'url', 'text')
  return { id, url: fileLink(url, response), response: record }
}

/** The same, unless the server describes other content than the file's. */
export async function verifiedFile(
  record: unknown,
  response: TransportResponse,
  file: TransportFile,
): Promise<Stored> {
  const stored = storedFile(record, response)
  const { size, hash } = record as { size?: unknown; hash?: unknown }
  const ownHash = await file.hash()
  // A hash of another length is of another algorithm, and says nothing.
  const isComparable = typeof hash === 'string' && hash.length === ownHash.length
  const isOtherHash = isComparable && hash.toLowerCase() !== ownHash
  const isOtherSize = size && Number(size) !== file.size
  if (isOtherHash || isOtherSize) throw responseError(response, 'corrupt')
  return stored
}

export function rangesIn(response: TransportResponse): ByteRange[] {
  const ranges: unknown = response.data?.ranges
  // Go and Java write an empty list as `null`.
  if (ranges === null) return []
  if (Array.isArray(ranges) && ranges.every(isRange)) return ranges
  throw wrongShape(response, 'ranges', 'a list of [start, end] numbers')
}

function isRange(item: unknown): boolean {
  return Array.isArray(item) && item.length === 2 && item.every(Number.isInteger)
}

/** Says what is wrong with a response, to the developer of a server. */
export function wrongShape(response: TransportResponse, field: string, expected: string): UploadError {
  const problem = describeShape(response.data, field, expected)
  const error = responseError(response)
  return new UploadError('server', `${problem}: ${error.message}`, error)
}

function describeShape(body: Body, field: string, expected: string): string {
  if (typeof body !== 'object' || body === null) return 'The answer must be a JSON object'
  if (!(field in body)) {
    const wrapper = Object.keys(body).find((key) => body[key]?.[field] !== undefined)
    // `file` is no envelope: the protocol has it, with an `id` of its own.
    if (wrapper && wrapper !== 'file')
      return `"${field}" must be at the top of the answer, not inside "${wrapper}"`
  }
  return `"${field}" must be ${expected}`
}
