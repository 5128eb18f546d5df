import { bytesOf } from '../core/bytes'
import { KiB } from '../core/size'

// Servers and browsers store fingerprints: any change to the recipe needs a new version.
const VERSION = 1
const BLOCKS = 5
const BLOCK_SIZE = 16 * KiB

// Two lanes of FNV-1a, with different primes. A cryptographic hash would have to wait for a worker.
const FNV_OFFSET = 0x811c9dc5
const FIRST_PRIME = 0x01000193
const SECOND_PRIME = 0x9e3779b1

/** A token from the size and five evenly spread blocks. It can only tell files apart. */
export async function fingerprint(blob: Blob): Promise<string> {
  const blocks = blockStarts(blob.size)?.map((start) => blob.slice(start, start + BLOCK_SIZE))
  const sample = blocks ? new Blob(blocks) : blob
  const bytes = new Uint8Array(await bytesOf(sample))
  return tokenOf([bytes], blob.size)
}

/** The same for content that has been read. */
export function fingerprintOfBytes(bytes: Uint8Array): string {
  const blocks = blockStarts(bytes.length)?.map((start) => bytes.subarray(start, start + BLOCK_SIZE))
  return tokenOf(blocks ?? [bytes], bytes.length)
}

function tokenOf(blocks: Uint8Array[], size: number): string {
  let first = FNV_OFFSET
  let second = FNV_OFFSET
  for (const bytes of blocks) {
    for (let i = 0; i < bytes.length; i++) {
      first = Math.imul(first ^ bytes[i]!, FIRST_PRIME)
      second = Math.imul(second ^ bytes[i]!, SECOND_PRIME)
    }
  }
  return `${VERSION}-${size}-${hexOf(first)}${hexOf(second)}`
}

function hexOf(lane: number): string {
  const unsigned = lane >>> 0
  return unsigned.toString(16).padStart(8, '0')
}

/** Gives nothing for a small file, which counts whole. */
function blockStarts(size: number): number[] | undefined {
  if (size <= BLOCKS * BLOCK_SIZE) return undefined
  const lastStart = size - BLOCK_SIZE
  return Array.from({ length: BLOCKS }, (_, index) => Math.floor((lastStart * index) / (BLOCKS - 1)))
}
