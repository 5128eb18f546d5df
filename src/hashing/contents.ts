import { bytesOf } from '../core/bytes'

// WebKit may read a file that has become shorter. It then moves the later bytes forward, and fills the end with zeros.
const END_MARK = '!'

/** A small file in memory. */
export interface Content {
  bytes: Uint8Array
  hash: string
}

/** Reads the blobs as one, since a read costs far more than a small file's bytes. The contents share one buffer. */
export async function readContents(
  blobs: Blob[],
  hashOf: (bytes: Uint8Array) => Promise<string>,
): Promise<Content[]> {
  const buffer = await bytesOf(new Blob([...blobs, END_MARK]))
  const fileBytes = blobs.reduce((sum, { size }) => sum + size, 0)
  const rest = new Uint8Array(buffer).subarray(fileBytes)
  const isWhole = rest.length === 1 && rest[0] === END_MARK.charCodeAt(0)
  if (!isWhole) throw new Error('A file has changed its size')

  const contents: Content[] = []
  let start = 0
  for (const { size } of blobs) {
    const bytes = new Uint8Array(buffer, start, size)
    contents.push({ bytes, hash: await hashOf(bytes) })
    start += size
  }
  return contents
}
