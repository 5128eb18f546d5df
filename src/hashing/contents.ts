import { bytesOf } from '../core/bytes'

// WebKit may read a file that has become shorter. It then moves the later bytes forward, and fills the end with zeros.
const END_MARK = '!'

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
  const buffer = await bytesOf(new Blob([...blobs, END_MARK]))
  const fileBytes = blobs.reduce((sum, { size }) => sum + size, 0)
  const rest = new Uint8Array(buffer.slice(fileBytes))
  const isWhole = rest.length === 1 && rest[0] === END_MARK.charCodeAt(0)
  if (!isWhole) throw new Error('A file has changed its size')

  const contents: Content[] = []
  let start = 0
  for (const { size } of blobs) {
    // A copy, so that a file that is held up does not keep the others' bytes in memory.
    const bytes = new Uint8Array(buffer.slice(start, start + size))
    contents.push({ bytes, hash: await hashOf(bytes) })
    start += size
  }
  return contents
}
