import { ignore } from '../core/abort'
import { bytesOf } from '../core/bytes'
import { MissingCodeError } from '../core/error'
import { toHex } from '../core/hex'
import { createLimiter } from '../core/limiter'
import { readSlices } from '../core/read-slices'
import { KiB, MiB } from '../core/size'
import type { HashAlgorithm } from '../core/types'
import { digestPieces, type DigestOptions, type Hasher } from './digest'
import createMD5 from './md5-wasm'
import { loadScriptHasher, loadSha256 } from './optional-code'
import { reusing } from './wasm-hasher'
import { isWasmAllowed } from './wasm-support'

// A few milliseconds of work even for the slowest hasher.
const SLICE_SIZE = 256 * KiB
// Web Crypto cannot hash in pieces, so the whole file has to be in memory.
const MAX_WEB_CRYPTO_SIZE = 64 * MiB

const takeMd5Hasher = /* @__PURE__ */ reusing(createMD5)
const oneAtATime = /* @__PURE__ */ createLimiter(() => 1)

/** Hashes on the calling thread, where no worker can. */
export async function hashInPage(
  blob: Blob,
  algorithm: HashAlgorithm,
  options: DigestOptions,
): Promise<string> {
  const hasher = await takeHasher(algorithm, blob.size)
  if (hasher) return digestPieces(readSlices(blob, SLICE_SIZE), blob.size, hasher, options)

  const bytes = new Uint8Array(await bytesOf(blob))
  if (bytes.length !== blob.size) throw new Error(`Read ${bytes.length} of ${blob.size} bytes`)
  return sha256ByWebCrypto(bytes)
}

/** For a small file, which is hashed sooner than it is handed to a worker. */
export async function hashBytes(bytes: Uint8Array, algorithm: HashAlgorithm): Promise<string> {
  // One at a time, so that a hundred files share one hasher.
  return oneAtATime.run(async () => {
    const hasher = await takeHasher(algorithm, bytes.length)
    if (!hasher) return sha256ByWebCrypto(bytes)
    hasher.update(bytes)
    return hasher.digest()
  })
}

/** Gives nothing if the hasher's code could not be fetched, but Web Crypto can hash `size` bytes in its place. */
async function takeHasher(algorithm: HashAlgorithm, size: number): Promise<Hasher | undefined> {
  try {
    const wasmHasher = await takeWasmHasher(algorithm)
    if (wasmHasher) return wasmHasher
    const { createScriptHasher } = await loadScriptHasher()
    return createScriptHasher(algorithm)
  } catch (error) {
    // Plain http has no `crypto.subtle`.
    const fitsWebCrypto = algorithm === 'sha256' && size <= MAX_WEB_CRYPTO_SIZE && globalThis.crypto?.subtle
    if (error instanceof MissingCodeError && fitsWebCrypto) return undefined
    throw error
  }
}

async function takeWasmHasher(algorithm: HashAlgorithm): Promise<Hasher | undefined> {
  if (!isWasmAllowed()) return undefined
  if (algorithm === 'md5') return takeMd5Hasher().catch(ignore)
  const { takeSha256Hasher } = await loadSha256()
  return takeSha256Hasher().catch(ignore)
}

async function sha256ByWebCrypto(bytes: Uint8Array): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', bytes as BufferSource)
  return toHex(new Uint8Array(digest))
}
