import { bytesOf } from '../core/bytes'

/** A small file in memory. */
export interface Content {
  bytes: Uint8Array
  hash: string
}

/** Reads the blobs as one, since a read costs far more than a small file's bytes. */
export async function readContents(
  blobs: Blob[],
  hashOf: (bytes: Uint8Array) => Promise<string>,
): Promise<Content[]> {
  const buffer = await bytesOf(blobs.length > 1 ? new Blob(blobs) : blobs[0]!)
  const contents: Content[] = []
  let start = 0
  for (const { size } of blobs) {
    // A copy, so that a file that is held up does not keep the others' bytes in memory.
    const bytes = new Uint8Array(buffer.slice(start, start + size))
    contents.push({ bytes, hash: await hashOf(bytes) })
    start += size
  }
  if (start !== buffer.byteLength) throw new Error(`Read ${buffer.byteLength} of ${start} bytes`)
  return contents
}
