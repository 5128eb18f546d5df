import { request as httpRequest, type IncomingMessage } from 'node:http'
import { request as httpsRequest } from 'node:https'
import { setTimeout as sleep } from 'node:timers/promises'
import { messageOf } from '../core/error'
import { inspectResponse } from '../core/request/inspect'
import { judge } from '../core/request/judge'
import type { TransportResponse } from '../core/request/types'
import { MiB } from '../core/size'

const LONGEST_ANSWER = 8 * MiB
// For the server to read the first half of a body, and then to notice that the rest will not come.
const BREAK_OFF_MS = 150

/** The server under test. */
export interface Target {
  url: URL
  headers: Record<string, string>
}

export interface Request {
  method: string
  url: string
  /** Bytes, or else JSON. */
  body?: Buffer | object
  /** Drops the connection after this many bytes of the body. */
  breakAfter?: number
}

/** With the status 0 if none came, and then `data` says why. */
export interface Answer extends TransportResponse {
  request: Request
  bytes: Buffer
  /** By the component's own judgement, which also reads the body. */
  ok: boolean
}

/** One request, on a connection of its own. It follows no redirect, so the headers reach no other host. */
export async function exchange(request: Request, { headers }: Target, signal: AbortSignal): Promise<Answer> {
  const { url } = request
  try {
    const response = await send(request, headers, signal)
    const bytes = await read(response)
    const answer = inspectResponse(
      {
        url,
        status: response.statusCode!,
        headers: response.headers as Record<string, string>,
        data: new TextDecoder().decode(bytes),
      },
      Buffer.isBuffer(request.body) ? request.body.length : 0,
    )
    return { ...answer.response, request, bytes, ok: isSuccess(answer) }
  } catch (error) {
    if (request.breakAfter) await sleep(BREAK_OFF_MS)
    // A name with several addresses fails with a code and no message.
    const data = messageOf(error) || (error as NodeJS.ErrnoException).code
    return { request, url, status: 0, headers: {}, bytes: Buffer.alloc(0), data, ok: false }
  }
}

function send(
  { method, url, body, breakAfter }: Request,
  given: Target['headers'],
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const bytes = !body || Buffer.isBuffer(body) ? body : Buffer.from(JSON.stringify(body))
  const type = bytes === body ? 'application/octet-stream' : 'application/json'
  const headers = {
    accept: 'application/json, text/plain, */*',
    'user-agent': 'element-plus-chunked-upload check',
    ...given,
    ...(bytes && { 'content-type': type, 'content-length': bytes.length }),
  }
  return new Promise((resolve, reject) => {
    const start = url.startsWith('https:') ? httpsRequest : httpRequest
    const outgoing = start(url, { method, headers, signal, agent: false }, resolve).on('error', reject)
    if (!breakAfter) return void outgoing.end(bytes)
    outgoing.write(bytes!.subarray(0, breakAfter), () => setTimeout(() => outgoing.destroy(), BREAK_OFF_MS))
  })
}

async function read(response: IncomingMessage): Promise<Buffer> {
  const pieces: Buffer[] = []
  let length = 0
  for await (const piece of response as AsyncIterable<Buffer>) {
    length += piece.length
    if (length > LONGEST_ANSWER) throw new Error(`the body goes on past ${LONGEST_ANSWER / MiB} MiB`)
    pieces.push(piece)
  }
  return Buffer.concat(pieces)
}

function isSuccess(answer: Parameters<typeof judge>[0]): boolean {
  try {
    judge(answer, { isSuccess: undefined, isCheck: undefined, validateStatus: undefined })
    return true
  } catch {
    return false
  }
}
