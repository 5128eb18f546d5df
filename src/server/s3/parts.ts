import { GiB, MiB } from '../../core/size'
import { parseDigest } from '../../hashing/algorithm'
import type { Json } from '../http/body'
import { badRequest } from '../http/errors'

const MIN_PART_SIZE = 5 * MiB
const MAX_PART_SIZE = 5 * GiB
const MAX_PARTS = 10_000

/** How a file is split into parts. */
export interface PartPlan {
  size: number
  partSize: number
}

export function partCount({ size, partSize }: PartPlan): number {
  return Math.max(1, Math.ceil(size / partSize))
}

/** The length that a part must have, or nothing if the file has no such part. Numbers start at 1. */
export function partLength(plan: PartPlan, number: number): number | undefined {
  if (!Number.isInteger(number) || number < 1 || number > partCount(plan)) return undefined
  const offset = (number - 1) * plan.partSize
  return Math.min(plan.partSize, plan.size - offset)
}

export function parsePartSize({ partSize }: Json, size: number): number {
  const minimum = Math.max(MIN_PART_SIZE, Math.ceil(size / MAX_PARTS))
  const isInteger = typeof partSize === 'number' && Number.isInteger(partSize)
  if (isInteger && partSize >= minimum && partSize <= MAX_PART_SIZE) return partSize
  throw badRequest(`"partSize" must be a whole number from ${minimum} to ${MAX_PART_SIZE}`)
}

/** The part that a client wants to send, with its MD5 in base64, as `Content-MD5` has it. */
export function parsePart(json: Json, plan: PartPlan): { number: number; length: number; md5: string } {
  const number = json.number as number
  const length = partLength(plan, number)
  if (length === undefined) throw badRequest(`"number" must be a whole number from 1 to ${partCount(plan)}`)
  const md5 = parseDigest(json.md5, 'md5')
  if (!md5) throw badRequest('"md5" must be a hex digest')
  return { number, length, md5: Buffer.from(md5, 'hex').toString('base64') }
}
