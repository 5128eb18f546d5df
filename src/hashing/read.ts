import { ignore } from '../core/abort'
import { readSlices } from '../core/read-slices'
import { MiB } from '../core/size'

const BUFFER_SIZE = MiB

const spareBuffers: ArrayBuffer[] = []

/** The fastest way through a blob. It starves other tasks, so it is for workers. A piece is valid until the next. */
export async function* readStream(blob: Blob): AsyncGenerator<Uint8Array, void> {
  const reader = blob.size > BUFFER_SIZE ? byobReader(blob) : undefined
  if (!reader) {
    yield* readSlices(blob, BUFFER_SIZE)
    return
  }

  // Two buffers take turns, so that one is filled while the other is hashed.
  let idle = takeBuffer()
  let next = reader.read(new Uint8Array(takeBuffer()))
  try {
    for (;;) {
      const { done, value } = await next
      if (done) {
        spareBuffers.push(idle)
        if (value) spareBuffers.push(value.buffer)
        return
      }
      next = reader.read(new Uint8Array(idle))
      yield value
      idle = value.buffer
    }
  } finally {
    next.catch(ignore)
    reader.cancel().catch(ignore)
  }
}

function takeBuffer(): ArrayBuffer {
  return spareBuffers.pop() ?? new ArrayBuffer(BUFFER_SIZE)
}

/** Not every browser has one. */
function byobReader(blob: Blob): ReadableStreamBYOBReader | undefined {
  try {
    return blob.stream().getReader({ mode: 'byob' })
  } catch {
    return undefined
  }
}
