import { ignore } from '../abort'

/** False in our oldest browsers, which send every byte as it is. */
export function canCompress(): boolean {
  return 'CompressionStream' in globalThis
}

/** One gzip stream. A browser compresses on the calling thread, so each `write` should be short. */
export class Gzip {
  private readonly writer: WritableStreamDefaultWriter<BufferSource>
  private readonly output: Promise<Blob>

  constructor() {
    // eslint-disable-next-line no-restricted-syntax -- callers ask `canCompress` first
    const { readable, writable } = new CompressionStream('gzip')
    this.writer = writable.getWriter()
    this.output = readAll(readable)
    // After an error, nobody calls `finish`.
    this.output.catch(ignore)
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.writer.write(bytes as BufferSource)
  }

  async finish(): Promise<Blob> {
    await this.writer.close()
    return this.output
  }
}

async function readAll(stream: ReadableStream<BlobPart>): Promise<Blob> {
  const reader = stream.getReader()
  const pieces: BlobPart[] = []
  for (;;) {
    const { done, value } = await reader.read()
    if (done) return new Blob(pieces)
    pieces.push(value)
  }
}
