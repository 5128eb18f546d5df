import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Logger } from '../logger'
import { HttpError, notFound } from './errors'
import type { Requests } from './requests'
import { RouteTable, splitUrl } from './routing'
import { sendError, sendJson } from './send-json'
import { adviceOnBase, checkArguments, warnOfKoaRouter } from './wrong-mount'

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

/** By `'METHOD /path/:id'`. A result is sent as JSON. No result means 204, unless the route has responded. */
export type Routes<Req> = Record<string, (call: Call<Req>) => Promise<object | void>>

interface MountOptions {
  basePath?: string
  logger: Logger
  requests: Requests
}

/** The arguments of a handler, in the same shape for every framework. */
interface HandlerArguments {
  req: IncomingMessage
  res: ServerResponse
  next?: () => unknown
  koa?: KoaContext
  originalUrl?: string
}

/** `basePath` with one leading slash and no trailing one. The root is `''`. */
export function baseOf(basePath: string | undefined): string {
  return `/${basePath ?? ''}`.replace(/^\/+/, '/').replace(/\/+$/, '')
}

/** Makes a handler that serves `routes`, and passes every other request on to the app. */
export function mount<Req>(routes: Routes<Req>, { basePath, logger, requests }: MountOptions): Handler {
  const ownBase = baseOf(basePath)
  const table = new RouteTable(routes)
  // With a `basePath`, or once a request has matched, other paths belong to the app and need no warning.
  let mayLackBase = basePath === undefined

  async function serve(route: Routes<Req>[string], call: Call<Req>): Promise<void> {
    const { req, res } = call
    // Koa starts with 404.
    res.statusCode = 200
    const result = await requests.serve(req, () => route(call))
    if (result) sendJson(res, res.statusCode, result)
    else if (!res.headersSent) res.writeHead(204).end()
  }

  async function handler(
    first: KoaContext | IncomingMessage,
    second: unknown,
    third?: () => void,
  ): Promise<void> {
    const { req, res, next, koa, originalUrl } = readArguments(first, second, third)
    checkArguments(req, res)

    const { base, path, query } = splitUrl(req.url ?? '', originalUrl, ownBase)
    const { match, allowedMethods } = table.find(req.method, path)
    const advice = allowedMethods.length > 0 ? undefined : adviceOnBase(req.method, req.url)
    if (advice && mayLackBase) logger.warn(advice)
    if (advice || match) mayLackBase = false

    // The app may serve other methods on the same paths, such as `GET /uploads` or a CORS preflight.
    if (!match && next) {
      await next()
      return
    }

    if (koa) koa.respond = false
    try {
      if (match) {
        const parsedBody = bodyOf(koa?.request ?? req)
        const call = { req, res, appRequest: first as Req, parsedBody, base, id: match.id, query }
        await serve(match.route, call)
      } else if (allowedMethods.length > 0) {
        respondToOtherMethod(req, res, allowedMethods)
      } else {
        throw notFound(advice ? `route. ${advice}` : 'route')
      }
    } catch (error) {
      sendError(req, res, error, logger)
    }
  }

  warnOfKoaRouter(handler, logger)
  return handler
}

function readArguments(
  first: KoaContext | IncomingMessage,
  second: unknown,
  third?: () => void,
): HandlerArguments {
  const { originalUrl } = first as { originalUrl?: string }
  if ('request' in first && 'req' in first) {
    return { req: first.req, res: first.res, next: second as () => unknown, koa: first, originalUrl }
  }
  return { req: first, res: second as ServerResponse, next: third, originalUrl }
}

function bodyOf(request: object): unknown {
  return (request as { body?: unknown }).body
}

function respondToOtherMethod(req: IncomingMessage, res: ServerResponse, allowedMethods: string[]): void {
  res.setHeader('Allow', allowedMethods.join(', '))
  if (req.method !== 'OPTIONS') throw new HttpError(405, 'bad-request', 'Method not allowed')
  res.writeHead(204).end()
}
