import { GiB, MiB } from '../../core/size'
import { parseDigest } from '../../hashing/algorithm'
import type { Json } from '../http/body'
import { badRequest } from '../http/errors'

const SMALLEST_PART = 5 * MiB
const LARGEST_PART = 5 * GiB
const MOST_PARTS = 10_000

/** How a file is cut. */
export interface Cut {
  size: number
  partSize: number
}

export function partCount({ size, partSize }: Cut): number {
  return Math.max(1, Math.ceil(size / partSize))
}

/** The length that a part must have, or nothing if the file has no such part. Numbers start at 1. */
export function partLength(cut: Cut, number: number): number | undefined {
  if (!Number.isInteger(number) || number < 1 || number > partCount(cut)) return undefined
  return Math.min(cut.partSize, cut.size - (number - 1) * cut.partSize)
}

export function parsePartSize({ partSize }: Json, size: number): number {
  const least = Math.max(SMALLEST_PART, Math.ceil(size / MOST_PARTS))
  if (
    typeof partSize === 'number' &&
    Number.isInteger(partSize) &&
    partSize >= least &&
    partSize <= LARGEST_PART
  )
    return partSize
  throw badRequest(`"partSize" must be a whole number from ${least} to ${LARGEST_PART}`)
}

/** The part that a client wants to send, with its MD5 in base64, as `Content-MD5` has it. */
export function parsePart(json: Json, cut: Cut): { number: number; length: number; md5: string } {
  const number = json.number as number
  const length = partLength(cut, number)
  if (length === undefined) throw badRequest(`"number" must be a whole number from 1 to ${partCount(cut)}`)
  const md5 = parseDigest(json.md5, 'md5')
  if (!md5) throw badRequest('"md5" must be a hex digest')
  return { number, length, md5: Buffer.from(md5, 'hex').toString('base64') }
}
