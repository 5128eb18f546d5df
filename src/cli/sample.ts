import { createHash, randomBytes } from 'node:crypto'
import type { ByteRange } from '../core/ranges'
import { KiB } from '../core/size'
import type { HashAlgorithm } from '../core/types'

/** The smallest size to which the component shrinks its chunks, so every server must take it. */
export const CHUNK = 32 * KiB
export const SMALL = 1000

/** The chunks of a sample of the usual size. */
export const FIRST: ByteRange = [0, CHUNK]
export const SECOND: ByteRange = [CHUNK, 2 * CHUNK]
export const LAST: ByteRange = [2 * CHUNK, 2 * CHUNK + 20_001]

/** A file, with the `key` of one task that uploads it. */
export interface Sample {
  name: string
  bytes: Buffer
  lastModified: number
  algorithm: HashAlgorithm
  key: string
}

/** Random, so that it is like nothing that the server holds. */
export function sample(size = LAST[1], given: Partial<Sample> = {}): Sample {
  const bytes = randomBytes(size)
  return { name: nameOf(), bytes, lastModified: Date.now(), algorithm: 'md5', key: newKey(), ...given }
}

export function nameOf(ending = ''): string {
  return `upload-check-${randomBytes(4).toString('hex')}${ending}.bin`
}

export function newKey(): string {
  return randomBytes(16).toString('hex')
}

export function proofOf({ algorithm, bytes, key }: Sample): { hash: string; key: string } {
  return { hash: createHash(algorithm).update(bytes).digest('hex'), key }
}

/** With one byte changed. In a sample of the usual size, it is one that the fingerprint does not read. */
export function altered(bytes: Buffer): Buffer {
  const copy = Buffer.from(bytes)
  copy[Math.min(16 * KiB, copy.length - 1)]! ^= 1
  return copy
}
