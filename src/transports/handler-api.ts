import { scratchOf } from '../core/built-in'
import { ERROR_CODES, UploadError } from '../core/error'
import { randomId } from '../core/hex'
import type { ByteRange } from '../core/ranges'
import { responseError } from '../core/request/response'
import type { TransportRequest, TransportRequestConfig, TransportResponse } from '../core/request/types'
import type { Stored, TransportFile } from '../core/transport'

/** A request to one of this package's handlers, whose errors carry their own `code`. */
export async function callHandler<Data>(
  request: TransportRequest,
  config: TransportRequestConfig,
): Promise<TransportResponse<Data>> {
  return request<Data>({ withData: false, ...config }).catch((error: unknown) => {
    throw error instanceof UploadError ? handlerError(error) : error
  })
}

export function handlerError(error: UploadError): UploadError {
  const said: unknown = (error.cause as TransportResponse | undefined)?.data?.code
  const code = ERROR_CODES.find((known) => known === said)
  // Bytes that it had acknowledged are missing, which is as good as a forgotten upload.
  const status = said === 'incomplete' ? 410 : error.status
  return new UploadError(code ?? error.code, error.message, { status, cause: error.cause })
}

export async function descriptionOf(file: TransportFile): Promise<object> {
  const { name, size, type, lastModified, path, algorithm } = file
  return { name, size, type, lastModified, path, fingerprint: await file.fingerprint(), algorithm }
}

/**
 * A link to a stored file that works from the page. The handler knows neither the origin nor the
 * prefix under which a proxy shows it, so its own route is rebuilt from the URL that was asked.
 */
function fileLink(url: string, { url: asked }: TransportResponse): string {
  const route = /^(?:\/[^/].*)?(\/files\/[^/]+)$/.exec(url)?.[1]
  const base = /^([^?]*)\/uploads(?:[/?]|$)/.exec(asked)?.[1]
  const link = new URL(route && base ? base + route : url, asked)
  return link.origin === globalThis.location?.origin ? link.href.slice(link.origin.length) : link.href
}

/** `path` under a base URL that may end in a slash or have a query. */
export function routeOf(base: string, path: string, query: Record<string, string> = {}): string {
  const [root = '', ownQuery] = base.split(/\?(.*)/)
  const search = [ownQuery, new URLSearchParams(query).toString()].filter(Boolean).join('&')
  return root.replace(/\/+$/, '') + path + (search && `?${search}`)
}

/** Every merge of one task has the same key, so a repeat never stores a second file. */
export async function proofOf(file: TransportFile): Promise<{ hash: string; key: string }> {
  const key = (scratchOf<{ key: string }>(file).key ??= randomId())
  return { hash: await file.hash(), key }
}

export function storedFile(response: unknown, answer: TransportResponse): Stored {
  const { id, url } = (response ?? {}) as Stored
  if (typeof id !== 'string') throw wrongShape(answer, 'id', 'text')
  if (typeof url !== 'string') throw wrongShape(answer, 'url', 'text')
  return { id, url: fileLink(url, answer), response }
}

/** The same, unless the server describes other content than the file's. */
export async function provenFile(
  response: unknown,
  answer: TransportResponse,
  file: TransportFile,
): Promise<Stored> {
  const stored = storedFile(response, answer)
  const { size, hash } = response as { size?: unknown; hash?: unknown }
  const own = await file.hash()
  const isOtherHash = typeof hash === 'string' && hash.length === own.length && hash.toLowerCase() !== own
  if (isOtherHash || (size && Number(size) !== file.size)) throw responseError(answer, 'corrupt')
  return stored
}

/** Go and Java write an empty list as `null`. */
export function rangesIn(answer: TransportResponse): ByteRange[] {
  const ranges: unknown = answer.data?.ranges
  const isRange = (item: unknown): boolean =>
    Array.isArray(item) && item.length === 2 && item.every(Number.isInteger)
  if (ranges === null || (Array.isArray(ranges) && ranges.every(isRange))) return ranges ?? []
  throw wrongShape(answer, 'ranges', 'a list of [start, end] numbers')
}

/** Says what is wrong with an answer, to the developer of a server. */
export function wrongShape(answer: TransportResponse, field: string, expected: string): UploadError {
  const { data: body } = answer
  const isObject = typeof body === 'object' && body !== null
  const wrapper =
    isObject && !(field in body) && Object.keys(body).find((key) => body[key]?.[field] !== undefined)
  const cause = !isObject
    ? 'The answer must be a JSON object'
    : wrapper && wrapper !== 'file'
      ? `"${field}" must be at the top of the answer, not inside "${wrapper}"`
      : `"${field}" must be ${expected}`
  const error = responseError(answer)
  return new UploadError('server', `${cause}: ${error.message}`, error)
}
