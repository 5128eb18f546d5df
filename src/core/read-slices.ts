import { ignore } from './abort'
import { bytesOf } from './bytes'

/** Slices, each read while the one before is in use. Every read is a task, so a page stays responsive. */
export async function* readSlices(blob: Blob, size: number): AsyncGenerator<Uint8Array, void> {
  const read = (start: number): Promise<ArrayBuffer> => {
    const reading = bytesOf(blob.size > size ? blob.slice(start, start + size) : blob)
    // The caller may stop before it awaits this one.
    reading.catch(ignore)
    return reading
  }
  let next = read(0)
  for (let start = 0; start < blob.size; start += size) {
    const bytes = new Uint8Array(await next)
    if (start + size < blob.size) next = read(start + size)
    yield bytes
  }
}
