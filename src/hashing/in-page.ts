import { createMD5, createSHA256 } from 'hash-wasm'
import { loaded } from '../core/error'
import { createLimiter } from '../core/limiter'
import { KiB } from '../core/size'
import type { HashAlgorithm } from '../core/types'
import { digestPieces, type DigestOptions, type Hasher } from './digest'
import { readSlices } from './read'
import { reusing } from './wasm-hasher'

// A few milliseconds of work even for the slowest hasher.
const SLICE_SIZE = 256 * KiB

const wasmHashers = { md5: reusing(createMD5), sha256: reusing(createSHA256) }
const oneAtATime = createLimiter(() => 1)

/** Hashes on the calling thread, where no worker can. */
export async function hashInPage(
  blob: Blob,
  algorithm: HashAlgorithm,
  options: DigestOptions,
): Promise<string> {
  return digestPieces(readSlices(blob, SLICE_SIZE), blob.size, await hasherFor(algorithm), options)
}

/** For a small file, which is hashed sooner than it is handed to a worker. */
export async function hashBytes(bytes: Uint8Array, algorithm: HashAlgorithm): Promise<string> {
  // One at a time, so that a hundred files share one hasher.
  return oneAtATime.run(async () => {
    const hasher = await hasherFor(algorithm)
    hasher.update(bytes)
    return hasher.digest()
  })
}

function hasherFor(algorithm: HashAlgorithm): Promise<Hasher> {
  return wasmHashers[algorithm]().catch(async () => {
    const { createScriptHasher } = await loaded(import('./script-hasher'))
    return createScriptHasher(algorithm)
  })
}
