import type { IncomingMessage, ServerResponse } from 'node:http'

export type Middleware = (req: IncomingMessage, res: ServerResponse, next: () => void) => unknown
type Route = (call: { req: IncomingMessage; res: ServerResponse; query: URLSearchParams }) => unknown

export function sendJson(res: ServerResponse, status: number, body: unknown): void {
  res.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body))
}

/** Serves routes named `'METHOD /path'`. A result is sent as JSON, and a throw as a 400. */
export function routes(table: Record<string, Route>): Middleware {
  return async (req, res, next) => {
    const [path, search] = req.url!.split('?')
    const route = table[`${req.method} ${path}`]
    if (!route) return next()
    try {
      const result = await route({ req, res, query: new URLSearchParams(search) })
      if (!res.headersSent) sendJson(res, 200, result ?? {})
    } catch (error) {
      if (res.headersSent) res.destroy()
      else sendJson(res, 400, { message: (error as Error).message })
    }
  }
}
