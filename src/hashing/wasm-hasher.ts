import { createMD5, createSHA256, type IHasher } from 'hash-wasm'
import type { HashAlgorithm } from '../core/types'
import type { Hasher } from './digest'

// Each hasher holds its own memory, so finished ones are used again.
const idle: Record<HashAlgorithm, IHasher[]> = { md5: [], sha256: [] }

/** Rejects where WebAssembly is missing or blocked. */
export async function createWasmHasher(algorithm: HashAlgorithm): Promise<Hasher> {
  const hasher = idle[algorithm].pop() ?? (await (algorithm === 'md5' ? createMD5() : createSHA256()))
  hasher.init()
  return {
    update: (bytes) => hasher.update(bytes),
    digest() {
      idle[algorithm].push(hasher)
      return hasher.digest('hex')
    },
  }
}
