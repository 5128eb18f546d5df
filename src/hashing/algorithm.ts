import type { HashAlgorithm } from '../core/types'

const HEX_LENGTH: Record<HashAlgorithm, number> = { md5: 32, sha256: 64 }

/** Also takes spellings such as `'SHA-256'`. `name` is the prop or option to blame. */
export function parseAlgorithm(algorithm: unknown, name: string): HashAlgorithm {
  const plain = String(algorithm ?? 'md5')
    .toLowerCase()
    .replace(/[-_\s]/g, '')
  if (plain === 'md5' || plain === 'sha256') return plain
  throw new TypeError(`"${name}" must be "md5" or "sha256", not "${String(algorithm)}"`)
}

/** The digest in lower case, or `undefined` if it is not one of this algorithm. */
export function parseDigest(hash: unknown, algorithm: HashAlgorithm): string | undefined {
  const hex = typeof hash === 'string' ? hash.trim().toLowerCase() : ''
  return hex.length === HEX_LENGTH[algorithm] && /^[\da-f]+$/.test(hex) ? hex : undefined
}
