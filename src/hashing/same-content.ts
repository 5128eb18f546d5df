import { isBlob } from '../core/blobs'
import { readSlices } from '../core/read-slices'
import { MiB } from '../core/size'

/** Compares two blobs byte by byte, in constant memory, and stops at the first difference. */
export async function sameContent(a: Blob, b: Blob): Promise<boolean> {
  if (!isBlob(a) || !isBlob(b)) throw new TypeError('sameContent needs two Files or Blobs')
  if (a.size !== b.size) return false
  const others = readSlices(b, MiB)
  for await (const piece of readSlices(a, MiB)) {
    const { value: other } = await others.next()
    if (other?.length !== piece.length) return false
    for (let i = 0; i < piece.length; i++) {
      if (piece[i] !== other[i]) return false
    }
  }
  return true
}
