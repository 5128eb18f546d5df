import { createGunzip } from 'node:zlib'
import { ignore } from '../../core/abort'
import { KiB } from '../../core/size'
import { bodyOf, type Body } from './body'
import { badRequest } from './errors'
import type { Call } from './mount'
import { bytesIn } from './query'

// Each piece costs a trip to the thread pool, and zlib's default is only 16 KiB.
const PIECE_BYTES = 256 * KiB
// A gzip member ends with its length before compression.
const LENGTH_BYTES = 4

/**
 * The body of a `/gzip` route, as the usual route takes it. Damage may show only after the last piece,
 * so nothing of it may count until the pieces have ended.
 */
export function inflatedBodyOf(call: Call<unknown>): Body {
  const size = bytesIn(call.query, 'size')
  const body = bodyOf(call)
  return { ...body, length: size, pieces: exactly(size, inflate(body.pieces, size)) }
}

async function* exactly(size: number, pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let length = 0
  for await (const piece of pieces) {
    length += piece.length
    if (length > size) throw badRequest(`The body inflates to more than its "size" of ${size} bytes`)
    yield piece
  }
  if (length < size) throw badRequest(`The body inflates to ${length} bytes, but its "size" is ${size}`)
}

async function* inflate(pieces: Body['pieces'], size: number): AsyncGenerator<Buffer> {
  // A stream can go on for ever and give no bytes. At worst, an encoder takes nine bits for a byte.
  const longest = size + size / 8 + KiB
  const inflater = new Inflater()
  let length = 0
  try {
    for await (const piece of pieces) {
      length += piece.length
      if (length > longest) throw badRequest(`The gzip stream is too long for a "size" of ${size} bytes`)
      yield* inflater.write(piece)
    }
    yield* inflater.end()
  } finally {
    inflater.close()
  }
}

/**
 * Inflates one piece at a time. A pipeline would read ahead, and after an error its pending read would keep
 * the rest of the request from being dropped.
 */
class Inflater {
  private readonly gunzip = createGunzip({ chunkSize: PIECE_BYTES })
  private received = 0
  private inflated = 0
  private lastBytes: Buffer = Buffer.alloc(0)
  private wake: () => void = ignore

  constructor() {
    for (const event of ['readable', 'end', 'error']) this.gunzip.on(event, () => this.wake())
  }

  async *write(piece: Buffer): AsyncGenerator<Buffer> {
    this.received += piece.length
    this.lastBytes = Buffer.concat([this.lastBytes, piece.subarray(-LENGTH_BYTES)]).subarray(-LENGTH_BYTES)
    let isInflated = false
    this.gunzip.write(piece, () => {
      isInflated = true
      this.wake()
    })
    yield* this.readUntil(() => isInflated || this.gunzip.readableEnded)
    // zlib ignores all that follows a zero after the end.
    if (this.gunzip.bytesWritten < this.received) throw goesOn()
  }

  async *end(): AsyncGenerator<Buffer> {
    this.gunzip.end()
    yield* this.readUntil(() => this.gunzip.readableEnded)
    // zlib takes any number of members. The last one has to hold all the bytes.
    if (this.lastBytes.readUInt32LE() !== this.inflated) throw goesOn()
  }

  close(): void {
    this.gunzip.destroy()
  }

  private async *readUntil(isDone: () => boolean): AsyncGenerator<Buffer> {
    for (;;) {
      const { errored } = this.gunzip
      if (errored) throw badRequest(`The gzip stream is damaged: ${errored.message}`)
      const piece = this.gunzip.read() as Buffer | null
      if (piece) {
        this.inflated += piece.length
        yield piece
      } else if (isDone()) {
        return
      } else {
        await new Promise<void>((resolve) => {
          this.wake = resolve
        })
      }
    }
  }
}

function goesOn(): Error {
  return badRequest('The body goes on after the end of its gzip stream')
}
