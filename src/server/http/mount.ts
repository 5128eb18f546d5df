import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Logger } from '../logger'
import { HttpError, notFound, toHttpError } from './errors'
import type { Requests } from './requests'
import { adviceOnBase, checkArguments, warnOfKoaRouter } from './wrong-mount'

const LINGER_MS = 5000
const RETRY_AFTER_SECONDS = 2

/** The part of Koa's context that a handler uses. */
export interface KoaContext {
  req: IncomingMessage
  res: ServerResponse
  request: object
  originalUrl?: string
  respond?: boolean
}

/** A request listener for `node:http`, and middleware for Express, Vite and Koa. */
export interface Handler {
  (context: KoaContext, next: () => Promise<unknown>): Promise<void>
  (req: IncomingMessage, res: ServerResponse, next?: (error?: unknown) => void): Promise<void>
}

/** One request to one route. */
export interface Call<Req> {
  req: IncomingMessage
  res: ServerResponse
  /** What the app's callbacks get: the request, or Koa's context. */
  appRequest: Req
  /** What a body parser in front of the handler has read. */
  parsedBody: unknown
  /** The path under which the handler was reached. */
  base: string
  /** The `:id` of the route. */
  id: string
  query: URLSearchParams
}

/** By `'METHOD /path/:id'`. A result is sent as JSON; none, as 204, unless the route has answered. */
export type Routes<Req> = Record<string, (call: Call<Req>) => Promise<object | void>>

export function baseOf(basePath: string | undefined): string {
  return `/${basePath ?? ''}`.replace(/^\/+/, '/').replace(/\/+$/, '')
}

export function mount<Req>(
  routes: Routes<Req>,
  { basePath, logger, requests }: { basePath?: string; logger: Logger; requests: Requests },
): Handler {
  const ownBase = baseOf(basePath)
  // With a `basePath`, or once a request has matched, other paths are simply the app's.
  let mayLackBase = basePath === undefined
  const table = Object.entries(routes).map(([name, serve]) => {
    const [method = '', path = ''] = name.split(' ')
    return { method, serve, pattern: new RegExp(`^${path.replace(':id', '([^/]+)')}/?$`) }
  })

  const handler = async (
    first: KoaContext | IncomingMessage,
    second: unknown,
    third?: () => void,
  ): Promise<void> => {
    const koa = 'request' in first && 'req' in first ? first : undefined
    const req = koa?.req ?? (first as IncomingMessage)
    const res = koa?.res ?? (second as ServerResponse)
    const next = koa ? (second as () => Promise<unknown>) : third
    checkArguments(req, res)

    const { base, path, query } = locate(req.url ?? '', (first as KoaContext).originalUrl, ownBase)
    const matches = table.filter(({ pattern }) => pattern.test(path))
    const route = matches.find(({ method }) => method === req.method)
    const advice = matches.length ? undefined : adviceOnBase(req.method, req.url)
    if (advice && mayLackBase) logger.warn(advice)
    if (advice || route) mayLackBase = false
    // The app may serve other methods on the same paths, such as `GET /uploads` or a CORS preflight.
    if (next && !route) return void (await next())
    if (koa) koa.respond = false

    res.statusCode = 200
    try {
      if (!matches.length) throw notFound(advice ? `route. ${advice}` : 'route')
      if (!route) res.setHeader('Allow', matches.map(({ method }) => method).join(', '))
      if (!route && req.method !== 'OPTIONS') throw new HttpError(405, 'bad-request', 'Method not allowed')
      const parsedBody = ((koa?.request ?? req) as { body?: unknown }).body
      const id = route?.pattern.exec(path)?.[1] ?? ''
      const call = { req, res, appRequest: first as Req, parsedBody, base, id, query }
      const result = route && (await requests.serve(req, () => route.serve(call)))
      if (result) sendJson(res, res.statusCode, result)
      else if (!res.headersSent) res.writeHead(204).end()
    } catch (error) {
      sendError(req, res, error, logger)
    }
  }
  warnOfKoaRouter(handler, logger)
  return handler
}

/** Splits a URL at the handler's base, which may or may not include the framework's mount point. */
function locate(
  url: string,
  originalUrl = url,
  ownBase: string,
): { base: string; path: string; query: URLSearchParams } {
  const [path = '', search] = url.split(/\?(.*)/s)
  const [whole = ''] = originalUrl.split('?')
  const mountPoint = whole.endsWith(path) ? whole.slice(0, whole.length - path.length) : ''
  const query = new URLSearchParams(search)
  if (path.startsWith(`${ownBase}/`))
    return { base: mountPoint + ownBase, path: path.slice(ownBase.length), query }
  return { base: ownBase, path: whole.startsWith(`${ownBase}/`) ? whole.slice(ownBase.length) : '', query }
}

function sendJson(res: ServerResponse, status: number, body: object): void {
  const text = JSON.stringify(body)
  res.writeHead(status, {
    'Content-Type': 'application/json; charset=utf-8',
    'Content-Length': Buffer.byteLength(text),
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
  })
  res.end(text)
}

function sendError(req: IncomingMessage, res: ServerResponse, error: unknown, logger: Logger): void {
  const clientLeft = req.socket?.destroyed ?? true
  if (clientLeft || res.headersSent) return void res.destroy()
  const { status, code, message } = toHttpError(logger, error)
  if (status === 503) res.setHeader('Retry-After', RETRY_AFTER_SECONDS)
  sendJson(res, status, { code, message })
  // A browser reads the answer only once it has sent its body, so the rest is dropped, not cut off.
  req.resume()
  if (status === 413) setTimeout(() => req.complete || req.destroy(), LINGER_MS).unref()
}
