import { bytesOf } from '../core/bytes'
import { KiB } from '../core/size'

// Servers and browsers store fingerprints: any change to the recipe needs a new version.
const VERSION = 1
const BLOCKS = 5
const BLOCK_SIZE = 16 * KiB

/** A token from the size and five evenly spread blocks. It can only tell files apart. */
export async function fingerprint(blob: Blob): Promise<string> {
  const blocks = blocksOf(blob.size)?.map((start) => blob.slice(start, start + BLOCK_SIZE))
  return tokenOf([new Uint8Array(await bytesOf(blocks ? new Blob(blocks) : blob))], blob.size)
}

/** The same for content that has been read. */
export function fingerprintOfBytes(bytes: Uint8Array): string {
  const blocks = blocksOf(bytes.length)?.map((start) => bytes.subarray(start, start + BLOCK_SIZE))
  return tokenOf(blocks ?? [bytes], bytes.length)
}

function tokenOf(blocks: Uint8Array[], size: number): string {
  // Two lanes of FNV-1a, with different primes. A cryptographic hash would have to wait for a worker.
  let a = 0x811c9dc5
  let b = a
  for (const bytes of blocks) {
    for (let i = 0; i < bytes.length; i++) {
      a = Math.imul(a ^ bytes[i]!, 0x01000193)
      b = Math.imul(b ^ bytes[i]!, 0x9e3779b1)
    }
  }
  const hex = (lane: number): string => (lane >>> 0).toString(16).padStart(8, '0')
  return `${VERSION}-${size}-${hex(a)}${hex(b)}`
}

/** Where the blocks start. A small file counts whole. */
function blocksOf(size: number): number[] | undefined {
  if (size <= BLOCKS * BLOCK_SIZE) return undefined
  return Array.from({ length: BLOCKS }, (_, i) => Math.floor(((size - BLOCK_SIZE) * i) / (BLOCKS - 1)))
}
