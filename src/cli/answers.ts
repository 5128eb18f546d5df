import { union, type ByteRange, type Ranges } from '../core/ranges'
import { storedFile } from '../transports/handler-api'
import { demand } from './findings'
import type { Answer } from './http'

/** A finished file, and the answer that named it. */
export interface Merged {
  id: string
  url: string
  name: unknown
  answer: Answer
}

export function isGone({ status }: Answer): boolean {
  return status === 404 || status === 410
}

export function failedWith(code: string, { status, data }: Answer): boolean {
  return status >= 400 && data?.code === code
}

export function fieldsOf(answer: Answer, shape: string): Record<string, unknown> {
  const { data } = answer
  demand(answer.ok && data && typeof data === 'object', answer, `200 ${shape}`)
  const wrapped = 'data' in data && !['id', 'ranges', 'needsHash'].some((field) => field in data)
  demand(!wrapped, answer, `${shape} at the top of the answer, not inside "data"`)
  return data
}

export function rangesOf(answer: Answer): Ranges {
  const { ranges } = fieldsOf(answer, '{"ranges":[…]}')
  if (ranges === null) return []
  demand(Array.isArray(ranges) && ranges.every(isRange), answer, '"ranges": a list of [start, end] numbers')
  return union(ranges)
}

export function fileOf(answer: Answer, file: unknown = fieldsOf(answer, '{"id":"…","url":"…"}')): Merged {
  const { id, url, name } = file as Record<string, unknown>
  demand(typeof id === 'string' && id, answer, 'a file whose "id" is a string')
  demand(typeof url === 'string' && URL.canParse(url, answer.url), answer, 'a file whose "url" is a URL')
  return { id, url: storedFile(file, answer).url!, name, answer }
}

function isRange(range: unknown): range is ByteRange {
  return Array.isArray(range) && range.length === 2 && range.every(Number.isSafeInteger)
}
