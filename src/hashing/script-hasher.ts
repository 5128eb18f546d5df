import { sha256 } from '@noble/hashes/sha2.js'
import { bytesToHex } from '@noble/hashes/utils.js'
import SparkMD5 from 'spark-md5'
import type { HashAlgorithm } from '../core/types'
import type { Hasher } from './digest'

/** Several times slower than WebAssembly, for pages that block it. */
export function createScriptHasher(algorithm: HashAlgorithm): Hasher {
  if (algorithm === 'sha256') {
    const hash = sha256.create()
    return { update: (bytes) => hash.update(bytes), digest: () => bytesToHex(hash.digest()) }
  }
  const spark = new SparkMD5.ArrayBuffer()
  return { update: (bytes) => spark.append(bytes.slice().buffer), digest: () => spark.end() }
}
