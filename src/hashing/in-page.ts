import { createMD5, createSHA256 } from 'hash-wasm'
import { loaded } from '../core/error'
import { KiB } from '../core/size'
import type { HashAlgorithm } from '../core/types'
import { digestPieces, type DigestOptions } from './digest'
import { readSlices } from './read'
import { reusing } from './wasm-hasher'

// A few milliseconds of work even for the slowest hasher.
const SLICE_SIZE = 256 * KiB

const wasmHashers = { md5: reusing(createMD5), sha256: reusing(createSHA256) }

/** Hashes on the calling thread, where no worker can. */
export async function hashInPage(
  blob: Blob,
  algorithm: HashAlgorithm,
  options: DigestOptions,
): Promise<string> {
  const hasher = await wasmHashers[algorithm]().catch(async () => {
    const { createScriptHasher } = await loaded(import('./script-hasher'))
    return createScriptHasher(algorithm)
  })
  return digestPieces(readSlices(blob, SLICE_SIZE), blob.size, hasher, options)
}
