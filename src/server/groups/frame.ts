import { bareType } from '../../core/accept'
import { isObject, parseJson, type Body, type BodyReader, type Json } from '../http/body'
import { badRequest, HttpError } from '../http/errors'
import type { Call } from '../http/mount'
import { GROUPS, LIMITS } from '../limits'

const LENGTH_BYTES = 4

export interface ManifestEntry<File> {
  file: File
  /** How many bytes of the body are its own. Nothing, if its content is not sent. */
  length?: number
}

/** The body of a request that sends a group: the length of a manifest, the manifest, and the contents. */
export class Frame {
  private readonly pieces: AsyncIterator<Buffer> | Iterator<Buffer>
  private rest: Buffer = Buffer.alloc(0)

  constructor(private readonly body: Pick<Body, 'length' | 'pieces'>) {
    checkSize(body.length ?? 0)
    const { pieces } = body
    this.pieces = Symbol.asyncIterator in pieces ? pieces[Symbol.asyncIterator]() : pieces[Symbol.iterator]()
  }

  static of(call: Call<unknown>, readBody: BodyReader): Frame {
    // Keeps out forms on other sites, which cannot send this type.
    if (bareType(call.req.headers['content-type']) !== 'application/octet-stream')
      throw new HttpError(415, 'bad-request', 'The Content-Type must be application/octet-stream')
    return new Frame(readBody(call))
  }

  /** Keeps only what `parse` makes of each description, since the JSON may take far more memory. */
  async readManifest<File>(parse: (description: unknown) => File): Promise<ManifestEntry<File>[]> {
    const length = (await this.gather(LENGTH_BYTES)).readUInt32BE()
    if (length > LIMITS.jsonBytes) throw tooLarge(`A manifest may have at most ${LIMITS.jsonBytes} bytes`)
    const manifest = parseJson((await this.gather(length)).toString())
    const files = filesOf(manifest).map((json) => ({ length: lengthOf(json), file: parse(json) }))
    const total = files.reduce((sum, file) => sum + (file.length ?? 0), LENGTH_BYTES + length)
    checkSize(total)
    if (total !== (this.body.length ?? total))
      throw badRequest(`The manifest tells of ${total} bytes, but the body has ${this.body.length}`)
    return files
  }

  /** Gives the next `length` bytes to `take`, piece by piece. */
  async read(length: number, take: (piece: Buffer) => void): Promise<void> {
    let left = length
    while (left > 0) {
      await this.fill()
      if (!this.rest.length) throw badRequest('The body ends too early')
      const piece = this.rest.subarray(0, left)
      this.rest = this.rest.subarray(piece.length)
      left -= piece.length
      take(piece)
    }
  }

  async expectEnd(): Promise<void> {
    await this.fill()
    if (this.rest.length) throw badRequest('The body goes on after its last file')
  }

  /** Lets go of the request, so that what is left of its body can be dropped. */
  async close(): Promise<void> {
    await this.pieces.return?.()
  }

  private async gather(length: number): Promise<Buffer> {
    const bytes = Buffer.alloc(length)
    let filled = 0
    await this.read(length, (piece) => {
      filled += piece.copy(bytes, filled)
    })
    return bytes
  }

  /** Leaves `rest` empty only at the end of the body. */
  private async fill(): Promise<void> {
    while (!this.rest.length) {
      const next = await this.pieces.next()
      if (next.done) return
      this.rest = next.value
    }
  }
}

export function filesOf({ files }: Json): unknown[] {
  if (!Array.isArray(files)) throw badRequest('"files" must be a list')
  if (files.length > GROUPS.files) throw tooLarge(`A group may have at most ${GROUPS.files} files`)
  return files
}

/** An error here is the whole frame's, since it hides where the next file begins. */
function lengthOf(json: unknown): number | undefined {
  if (!isObject(json) || typeof json.sent !== 'boolean')
    throw badRequest('Each file of a manifest needs "sent", as true or false')
  if (!json.sent) return undefined
  if (Number.isSafeInteger(json.size) && (json.size as number) >= 0) return json.size as number
  throw badRequest('"size" must be a whole number of bytes')
}

function checkSize(bytes: number): void {
  if (bytes > GROUPS.bytes) throw tooLarge(`A group may have at most ${GROUPS.bytes} bytes`)
}

function tooLarge(message: string): HttpError {
  return new HttpError(413, 'chunk-too-large', message)
}
