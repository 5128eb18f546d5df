import { request, type IncomingMessage, type ServerResponse } from 'node:http'
import { pipeline } from 'node:stream/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { sendJson, type Middleware } from './routes'

// The socket's buffers take megabytes at once, so at a lower rate progress would move in leaps.
const SLOW_BYTES_PER_MS = 4096
const UPLOAD_ROUTES = /^\/api\/(drive\/)?upload/

/** The page's switches, which reach the server as cookies. */
export const conditions: Middleware = (req, res, next) => {
  const isOn = (name: string): boolean => Boolean(req.headers.cookie?.includes(`playground-${name}=true`))
  const fail = (status: number, message: string): unknown =>
    req.resume().on('end', () => sendJson(res, status, { message }))
  const isChunk = req.method === 'PUT'
  const isGroup = req.url!.endsWith('/group/send')

  if (isOn('outage') && UPLOAD_ROUTES.test(req.url!)) fail(502, 'Switched off')
  else if (isOn('failing') && isChunk) fail(503, 'Switched to failing')
  else if (isOn('slow') && (isChunk || isGroup)) relaySlowly(req, res)
  else next()
}

/** Sends the request to this server again, without that switch and a little at a time. */
function relaySlowly(req: IncomingMessage, res: ServerResponse): void {
  const { localAddress: host, localPort: port } = req.socket
  const cookie = req.headers.cookie!.replaceAll('playground-slow=true', 'playground-slow=false')
  // A connection that is kept grows its buffers.
  const headers = { ...req.headers, cookie, connection: 'close' }
  const relay = request({ host, port, headers, method: req.method, path: req.url }, (answer) =>
    answer.pipe(res.writeHead(answer.statusCode!, answer.headers)),
  )
  relay.on('error', () => res.destroy())
  pipeline(req, throttle, relay).catch(() => res.destroy())
}

async function* throttle(pieces: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  for await (const piece of pieces) {
    await sleep(piece.length / SLOW_BYTES_PER_MS)
    yield piece
  }
}
