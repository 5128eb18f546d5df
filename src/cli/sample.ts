import { createHash, randomBytes } from 'node:crypto'
import type { ByteRange } from '../core/ranges'
import { KiB } from '../core/size'
import type { HashAlgorithm } from '../core/types'
import { fingerprint } from '../hashing/fingerprint'

/** The smallest size to which the component shrinks its chunks, so every server must accept it. */
export const CHUNK_SIZE = 32 * KiB
export const SMALL_SIZE = 1000
/** Two whole chunks and a shorter one. */
export const DEFAULT_SIZE = 2 * CHUNK_SIZE + 20_001

export const FIRST_CHUNK: ByteRange = [0, CHUNK_SIZE]
export const SECOND_CHUNK: ByteRange = [CHUNK_SIZE, 2 * CHUNK_SIZE]
export const LAST_CHUNK: ByteRange = [2 * CHUNK_SIZE, DEFAULT_SIZE]

// In a sample of the default size, the fingerprint does not read this byte.
const CORRUPT_OFFSET = 16 * KiB

/** A file, with the `key` of one task that uploads it. */
export interface Sample {
  name: string
  bytes: Buffer
  lastModified: number
  algorithm: HashAlgorithm
  key: string
}

/** The content is random, so that the server has no file like it. */
export function createSample(size = DEFAULT_SIZE, overrides: Partial<Sample> = {}): Sample {
  return {
    name: randomName(),
    bytes: randomBytes(size),
    lastModified: Date.now(),
    algorithm: 'md5',
    key: randomKey(),
    ...overrides,
  }
}

/** Random hex digits, which gzip shrinks to about half. */
export function createTextSample(size = DEFAULT_SIZE): Sample {
  const text = randomBytes(size).toString('hex').slice(0, size)
  return createSample(size, { bytes: Buffer.from(text) })
}

export function randomName(suffix = ''): string {
  return `upload-check-${randomBytes(4).toString('hex')}${suffix}.bin`
}

export function randomKey(): string {
  return randomBytes(16).toString('hex')
}

/** The fields with which the component opens an upload. */
export async function descriptionOf({ name, bytes, lastModified, algorithm }: Sample): Promise<object> {
  return {
    name,
    size: bytes.length,
    type: 'application/octet-stream',
    lastModified,
    fingerprint: await fingerprint(new Blob([bytes as BlobPart])),
    algorithm,
    data: {},
  }
}

export function hashAndKeyOf({ algorithm, bytes, key }: Sample): { hash: string; key: string } {
  const hash = createHash(algorithm).update(bytes).digest('hex')
  return { hash, key }
}

export function withOneByteChanged(bytes: Buffer): Buffer {
  const copy = Buffer.from(bytes)
  const offset = Math.min(CORRUPT_OFFSET, copy.length - 1)
  copy[offset]! ^= 1
  return copy
}
