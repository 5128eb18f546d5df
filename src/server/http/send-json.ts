import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Logger } from '../logger'
import { toHttpError } from './errors'

// How long a client may go on sending a body that is too large.
const LINGER_MS = 5000
const RETRY_AFTER_SECONDS = 2

export function sendJson(res: ServerResponse, status: number, body: object): void {
  const text = JSON.stringify(body)
  res.writeHead(status, {
    'Content-Type': 'application/json; charset=utf-8',
    'Content-Length': Buffer.byteLength(text),
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
  })
  res.end(text)
}

/** Sends the error as JSON, or closes the connection if it is too late for that. */
export function sendError(req: IncomingMessage, res: ServerResponse, error: unknown, logger: Logger): void {
  const hasClientLeft = req.socket?.destroyed ?? true
  if (hasClientLeft || res.headersSent) {
    res.destroy()
    return
  }

  const { status, code, message } = toHttpError(logger, error)
  if (status === 503) res.setHeader('Retry-After', RETRY_AFTER_SECONDS)
  sendJson(res, status, { code, message })
  // A browser reads the response only after it has sent its whole body, so read the rest and discard it.
  req.resume()
  if (status === 413) limitLingering(req)
}

function limitLingering(req: IncomingMessage): void {
  const timer = setTimeout(() => {
    if (!req.complete) req.destroy()
  }, LINGER_MS)
  timer.unref()
}
