import { request as httpRequest, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http'
import { request as httpsRequest } from 'node:https'
import { setTimeout as sleep } from 'node:timers/promises'
import { messageOf } from '../core/error'
import { inspectResponse, type Inspection } from '../core/request/inspect'
import { judge } from '../core/request/judge'
import type { TransportResponse } from '../core/request/types'
import { MiB } from '../core/size'

const MAX_RESPONSE_BYTES = 8 * MiB
// Time for the server to read the first part of a body, and again to notice that the connection is closed.
const DISCONNECT_DELAY_MS = 150

/** The server under test. */
export interface Target {
  url: URL
  headers: Record<string, string>
}

export interface HttpRequest {
  method: string
  url: string
  /** A buffer is sent as it is, and any other object as JSON. */
  body?: Buffer | object
  /** Closes the connection after this many bytes of the body. */
  disconnectAfter?: number
}

/** If no response came, `status` is 0 and `data` says why. */
export interface HttpResponse extends TransportResponse {
  request: HttpRequest
  bytes: Buffer
  /** Whether the component would take it as a success, by its status and its body. */
  ok: boolean
}

/** One request, on a connection of its own. It follows no redirect, so the headers reach no other host. */
export async function sendRequest(
  request: HttpRequest,
  target: Target,
  signal: AbortSignal,
): Promise<HttpResponse> {
  const { url, body } = request
  try {
    const message = await writeRequest(request, target, signal)
    const bytes = await readBody(message)
    const received = {
      url,
      status: message.statusCode!,
      headers: message.headers as Record<string, string>,
      data: new TextDecoder().decode(bytes),
    }
    const bytesSent = Buffer.isBuffer(body) ? body.length : 0
    const inspection = inspectResponse(received, bytesSent)
    return { ...inspection.response, request, bytes, ok: isSuccess(inspection) }
  } catch (error) {
    if (request.disconnectAfter) await sleep(DISCONNECT_DELAY_MS)
    // For a host name with several addresses, the error has a code and no message.
    const data = messageOf(error) || (error as NodeJS.ErrnoException).code
    return { request, url, status: 0, headers: {}, bytes: Buffer.alloc(0), data, ok: false }
  }
}

function writeRequest(request: HttpRequest, target: Target, signal: AbortSignal): Promise<IncomingMessage> {
  const { method, url, body, disconnectAfter } = request
  const headers: OutgoingHttpHeaders = {
    accept: 'application/json, text/plain, */*',
    'user-agent': 'element-plus-chunked-upload check',
    ...target.headers,
  }
  const content = body && encodeBody(body)
  if (content) {
    headers['content-type'] = content.type
    headers['content-length'] = content.bytes.length
  }

  return new Promise((resolve, reject) => {
    const createRequest = url.startsWith('https:') ? httpsRequest : httpRequest
    const outgoing = createRequest(url, { method, headers, signal, agent: false }, resolve)
    outgoing.on('error', reject)
    if (content && disconnectAfter) {
      outgoing.write(content.bytes.subarray(0, disconnectAfter), () => {
        setTimeout(() => outgoing.destroy(), DISCONNECT_DELAY_MS)
      })
    } else {
      outgoing.end(content?.bytes)
    }
  })
}

function encodeBody(body: Buffer | object): { type: string; bytes: Buffer } {
  if (Buffer.isBuffer(body)) return { type: 'application/octet-stream', bytes: body }
  return { type: 'application/json', bytes: Buffer.from(JSON.stringify(body)) }
}

async function readBody(message: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = []
  let length = 0
  for await (const chunk of message as AsyncIterable<Buffer>) {
    length += chunk.length
    if (length > MAX_RESPONSE_BYTES)
      throw new Error(`the body is larger than ${MAX_RESPONSE_BYTES / MiB} MiB`)
    chunks.push(chunk)
  }
  return Buffer.concat(chunks)
}

function isSuccess(inspection: Inspection): boolean {
  try {
    judge(inspection, { isSuccess: undefined, isCheck: undefined, validateStatus: undefined })
    return true
  } catch {
    return false
  }
}
