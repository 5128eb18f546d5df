import type { Logger } from '../logger'

export const RIGHT_WAYS =
  'In Express and Koa, mount it with app.use(handler). In Fastify, register @fastify/middie, then use fastify.use(handler)'

/** Throws for a framework's own request and reply, which are not Node's. */
export function checkArguments(req: unknown, res: unknown): void {
  if ('headers' in Object(req) && 'writeHead' in Object(res)) return
  throw new TypeError(`The upload handler needs Node's request and response. ${RIGHT_WAYS}`)
}

/** `router.use` would never call the handler. Its look for a nested router is the only sign that it gives. */
export function warnOfKoaRouter(handler: object, logger: Logger): void {
  Object.defineProperty(handler, 'router', {
    get: () =>
      void logger.warn(
        "Under @koa/router's use(), the upload handler gets only requests that match another route. Mount it with app.use(handler), and set basePath",
      ),
  })
}

/** For a path that no route matches: advice, if it would open an upload under another base. */
export function adviceOnBase(method: string | undefined, url = ''): string | undefined {
  const base = method === 'POST' ? /^([\w/.~-]{0,200})\/uploads\/?(\?|$)/.exec(url)?.[1] : undefined
  return base === undefined
    ? undefined
    : `To serve ${base}/uploads, set the upload handler's basePath to '${base}'`
}
