import { bytesOf } from '../core/bytes'
import { KiB } from '../core/size'

// Servers and browsers store fingerprints: any change to the recipe needs a new version.
const VERSION = 1
const BLOCKS = 5
const BLOCK_SIZE = 16 * KiB

/** A token from the size and five evenly spread blocks. It can only tell files apart. */
export async function fingerprint(blob: Blob): Promise<string> {
  const bytes = new Uint8Array(await bytesOf(sample(blob)))
  // Two lanes of FNV-1a, with different primes. A cryptographic hash would have to wait for a worker.
  let a = 0x811c9dc5
  let b = a
  for (let i = 0; i < bytes.length; i++) {
    a = Math.imul(a ^ bytes[i]!, 0x01000193)
    b = Math.imul(b ^ bytes[i]!, 0x9e3779b1)
  }
  const hex = (lane: number): string => (lane >>> 0).toString(16).padStart(8, '0')
  return `${VERSION}-${blob.size}-${hex(a)}${hex(b)}`
}

function sample(blob: Blob): Blob {
  if (blob.size <= BLOCKS * BLOCK_SIZE) return blob
  const starts = Array.from({ length: BLOCKS }, (_, i) =>
    Math.floor(((blob.size - BLOCK_SIZE) * i) / (BLOCKS - 1)),
  )
  return new Blob(starts.map((start) => blob.slice(start, start + BLOCK_SIZE)))
}
