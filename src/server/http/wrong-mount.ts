import type { Logger } from '../logger'

export const RIGHT_WAYS =
  'In Express and Koa, mount it with app.use(handler). In Fastify, register @fastify/middie, then use fastify.use(handler)'

const KOA_ROUTER_WARNING =
  "Under @koa/router's use(), the upload handler gets only requests that match another route. Mount it with app.use(handler), and set basePath"

/** Throws for a framework's own request and reply, which are not Node's. */
export function checkArguments(req: unknown, res: unknown): void {
  const isNodeRequest = 'headers' in Object(req)
  const isNodeResponse = 'writeHead' in Object(res)
  if (isNodeRequest && isNodeResponse) return
  throw new TypeError(`The upload handler needs Node's request and response. ${RIGHT_WAYS}`)
}

/** `router.use` would never call the handler. The only sign of it is that it reads `handler.router`. */
export function warnOfKoaRouter(handler: object, logger: Logger): void {
  Object.defineProperty(handler, 'router', {
    get() {
      logger.warn(KOA_ROUTER_WARNING)
      return undefined
    },
  })
}

/** For a path that no route matches: advice, if it would open an upload under another base. */
export function adviceOnBase(method: string | undefined, url = ''): string | undefined {
  if (method !== 'POST') return undefined
  const base = /^([\w/.~-]{0,200})\/uploads\/?(\?|$)/.exec(url)?.[1]
  if (base === undefined) return undefined
  return `To serve ${base}/uploads, set the upload handler's basePath to '${base}'`
}
