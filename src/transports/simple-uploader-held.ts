import type { TransportResponse } from '../core/request/types'
import { fieldOf } from './form-protocols'

const LIST_NAMES = ['uploaded', 'uploaded_chunks', 'uploadedChunks']
const QUESTIONS_AT_ONCE = 6

/** Servers say "missing" with 204, 304, 400, 404 and more, so only these are faults of a chunk test. */
export function isTestAnswer(status: number): boolean {
  return status < 500 && ![401, 403, 408, 429].includes(status)
}

export function saysPresent({ status }: TransportResponse): boolean {
  return status >= 200 && status <= 202
}

/**
 * The indexes that a simple-uploader server holds, or nothing if it does not tell.
 * `first` is its answer about the first chunk, and `test` asks about another.
 */
export async function heldChunks(
  first: TransportResponse,
  count: number,
  test: (index: number) => Promise<TransportResponse>,
): Promise<number[] | undefined> {
  if (first.status === 405) return undefined
  if (!saysPresent(first)) return []
  const all = Array.from({ length: count }, (_, index) => index)
  const skipUpload = fieldOf(first, 'skipUpload')
  if (skipUpload === true) return all
  const listed = listedIn(first)
  if (listed) return listed
  if (skipUpload === false) return []
  // JSON with a 200 may be a list in a shape of the server's own. Only a "missing" shows that statuses count.
  if (typeof first.data !== 'string' && saysPresent(await test(count - 1))) return undefined

  const held = [0]
  // Chunks are sent in order, so few lie beyond the first gap.
  for (let next = 1; next < count && held.length === next; next += QUESTIONS_AT_ONCE) {
    const indexes = all.slice(next, next + QUESTIONS_AT_ONCE)
    const present = (await Promise.all(indexes.map(test))).map(saysPresent)
    held.push(...indexes.filter((_, place) => present[place]))
  }
  return held
}

/** The chunks that lie on the server without the first. After a merge it has all of them, or none. */
export async function chunksLeftOver(
  count: number,
  test: (index: number) => Promise<TransportResponse>,
): Promise<number[] | undefined> {
  const first = await test(0)
  if (first.status === 405 || fieldOf(first, 'skipUpload') === true) return undefined
  const listed = saysPresent(first)
    ? listedIn(first)
    : saysPresent(await test(count - 1))
      ? [count - 1]
      : undefined
  return listed?.length && !listed.includes(0) ? listed : undefined
}

function listedIn(answer: TransportResponse): number[] | undefined {
  return LIST_NAMES.map((name) => fieldOf(answer, name))
    .find(Array.isArray)
    ?.map((number) => Number(number) - 1)
}
