import { union, type ByteRange, type Ranges } from '../core/ranges'
import { storedFile } from '../transports/handler-api'
import { assertResponse } from './errors'
import type { HttpResponse } from './http'

/** A finished file, and the response that named it. */
export interface MergedFile {
  id: string
  url: string
  name: unknown
  response: HttpResponse
}

export function isGone({ status }: HttpResponse): boolean {
  return status === 404 || status === 410
}

export function isMissingRoute({ status }: HttpResponse): boolean {
  return status === 404 || status === 405 || status === 501
}

export function hasErrorCode({ status, data }: HttpResponse, code: string): boolean {
  return status >= 400 && data?.code === code
}

/** The JSON object of a successful response. `shape` describes it in the failure message. */
export function parseBody(response: HttpResponse, shape: string): Record<string, unknown> {
  const { ok, data } = response
  assertResponse(ok && data && typeof data === 'object', response, `200 ${shape}`)
  const hasProtocolField = ['id', 'ranges', 'needsHash'].some((field) => field in data)
  const isEnvelope = 'data' in data && !hasProtocolField
  assertResponse(!isEnvelope, response, `${shape} at the top of the response, not inside "data"`)
  return data
}

export function parseRanges(response: HttpResponse): Ranges {
  const { ranges } = parseBody(response, '{"ranges":[…]}')
  if (ranges === null) return []
  const isValid = Array.isArray(ranges) && ranges.every(isRange)
  assertResponse(isValid, response, '"ranges": a list of [start, end] numbers')
  return union(ranges)
}

/** `file` is the part of the response's body that describes the file. */
export function parseFile(response: HttpResponse, file: unknown): MergedFile {
  const { id, url, name } = file as Record<string, unknown>
  assertResponse(typeof id === 'string' && id, response, 'a file whose "id" is a string')
  const isUrl = typeof url === 'string' && URL.canParse(url, response.url)
  assertResponse(isUrl, response, 'a file whose "url" is a URL')
  return { id, url: storedFile(file, response).url!, name, response }
}

function isRange(range: unknown): range is ByteRange {
  return Array.isArray(range) && range.length === 2 && range.every(Number.isSafeInteger)
}
