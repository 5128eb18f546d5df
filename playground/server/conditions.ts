import { request, type IncomingMessage, type ServerResponse } from 'node:http'
import { pipeline } from 'node:stream/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { sendJson, type Middleware } from './routes'

// The socket's buffers take megabytes at once, so at a lower rate progress would move in leaps.
const SLOW_BYTES_PER_MS = 4096

/** The page's switches, which reach the server as cookies. All but the outage act only on chunks. */
export const conditions: Middleware = (req, res, next) => {
  const isOn = (name: string): boolean => Boolean(req.headers.cookie?.includes(`playground-${name}=true`))
  const fail = (status: number, message: string): unknown =>
    req.resume().on('end', () => sendJson(res, status, { message }))

  if (isOn('outage') && req.url!.startsWith('/api/upload')) fail(502, 'Switched off')
  else if (req.method !== 'PUT') next()
  else if (isOn('failing')) fail(503, 'Switched to failing')
  else if (isOn('slow')) relaySlowly(req, res)
  else next()
}

/** Sends the request to this server again, without the cookies and a little at a time. */
function relaySlowly(req: IncomingMessage, res: ServerResponse): void {
  const { localAddress: host, localPort: port } = req.socket
  // A connection that is kept grows its buffers.
  const headers = { ...req.headers, cookie: '', connection: 'close' }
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
