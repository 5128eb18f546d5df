import { ignore } from '../../core/abort'
import { bareType } from '../../core/accept'
import { LIMITS } from '../limits'
import { badRequest, HttpError } from './errors'
import type { Call } from './mount'
import { RIGHT_WAYS } from './wrong-mount'

export type Json = Record<string, unknown>

/** A request body that has not been read yet. */
export interface Body {
  /** As announced; unknown with chunked transfer encoding. */
  length: number | undefined
  pieces: AsyncIterable<Buffer> | Iterable<Buffer>
  isGone(): boolean
  drop(): void
}

/** How a route gets at its body: as it comes, or inflated. */
export type BodyReader = (call: Call<unknown>) => Body

export function bodyFrom(bytes: Buffer): Body {
  return { length: bytes.length, pieces: [bytes], isGone: () => false, drop: ignore }
}

export function bodyOf({ req, parsedBody }: Call<unknown>): Body {
  const announced = req.headers['content-length']
  const length = announced === undefined ? undefined : Number(announced)
  if (Buffer.isBuffer(parsedBody)) return bodyFrom(parsedBody)
  if (req.readableEnded && length !== 0) {
    throw badRequest(`Something in front of the upload handler has consumed the body. ${RIGHT_WAYS}`)
  }
  // The default iterator would close the connection on a throw, before the error can be sent.
  return {
    isGone: () => req.socket?.destroyed ?? true,
    drop() {
      req.destroy()
    },
    length,
    pieces: { [Symbol.asyncIterator]: () => req.iterator({ destroyOnReturn: false }) },
  }
}

export async function readJson(call: Call<unknown>): Promise<Json> {
  const { req, parsedBody } = call
  // Also keeps out forms on other sites, which cannot send this type.
  if (bareType(req.headers['content-type']) !== 'application/json') {
    throw new HttpError(415, 'bad-request', 'The Content-Type must be application/json')
  }
  checkJsonSize(Number(req.headers['content-length']))
  const consumed = req.readableEnded && typeof parsedBody === 'object' && !Buffer.isBuffer(parsedBody)
  return consumed ? checked(parsedBody) : parseJson(await readText(bodyOf(call)))
}

export function parseJson(text: string): Json {
  return checked(parseObject(text))
}

function checked(json: unknown): Json {
  if (!isObject(json)) throw badRequest('The body must be a JSON object')
  checkDepth(json, 1)
  return json
}

export function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** Gives nothing for any other text. */
export function parseObject(text: string): Json | undefined {
  try {
    const json: unknown = JSON.parse(text.replace(/^\uFEFF/, ''))
    return isObject(json) ? json : undefined
  } catch {
    return undefined
  }
}

// JSON that parses can still be too deep to be written again.
function checkDepth(value: unknown, depth: number): void {
  if (typeof value !== 'object' || !value) return
  if (depth > LIMITS.jsonDepth)
    throw badRequest(`The JSON body is nested deeper than ${LIMITS.jsonDepth} levels`)
  for (const item of Object.values(value)) checkDepth(item, depth + 1)
}

async function readText(body: Body): Promise<string> {
  const pieces: Buffer[] = []
  let size = 0
  for await (const piece of body.pieces) {
    size += piece.length
    checkJsonSize(size)
    pieces.push(piece)
  }
  return Buffer.concat(pieces).toString()
}

function checkJsonSize(bytes: number): void {
  if (bytes > LIMITS.jsonBytes) {
    throw new HttpError(413, 'refused', `The JSON body is larger than ${LIMITS.jsonBytes} bytes`)
  }
}
