import { bytesOf } from '../core/bytes'
import { MiB } from '../core/size'

const BUFFER_SIZE = MiB

const spareBuffers: ArrayBuffer[] = []

/** Slices, each read while the one before is in use. Every read is a task, so a page stays responsive. */
export async function* readSlices(blob: Blob, size: number): AsyncGenerator<Uint8Array, void> {
  const read = (start: number): Promise<ArrayBuffer> => {
    const reading = bytesOf(blob.size > size ? blob.slice(start, start + size) : blob)
    // The caller may stop before it awaits this one.
    reading.catch(() => undefined)
    return reading
  }
  let next = read(0)
  for (let start = 0; start < blob.size; start += size) {
    const bytes = new Uint8Array(await next)
    if (start + size < blob.size) next = read(start + size)
    yield bytes
  }
}

/** The fastest way through a blob. It starves other tasks, so it is for workers. A piece is valid until the next. */
export async function* readStream(blob: Blob): AsyncGenerator<Uint8Array, void> {
  const reader = blob.size > BUFFER_SIZE ? byobReader(blob) : undefined
  if (!reader) return yield* readSlices(blob, BUFFER_SIZE)

  const takeBuffer = (): ArrayBuffer => spareBuffers.pop() ?? new ArrayBuffer(BUFFER_SIZE)
  let idle = takeBuffer()
  let next = reader.read(new Uint8Array(takeBuffer()))
  try {
    for (;;) {
      const { done, value } = await next
      if (done) return void spareBuffers.push(idle, value?.buffer ?? takeBuffer())
      next = reader.read(new Uint8Array(idle))
      yield value
      idle = value.buffer
    }
  } finally {
    next.catch(() => undefined)
    reader.cancel().catch(() => undefined)
  }
}

function byobReader(blob: Blob): ReadableStreamBYOBReader | undefined {
  try {
    return blob.stream().getReader({ mode: 'byob' })
  } catch {
    return undefined
  }
}
