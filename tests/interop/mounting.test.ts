// Frameworks that are no dependency of the project, from the registry.
import { createUploadHandler } from 'element-plus-chunked-upload/server'
import Koa from 'koa'
import { mkdtempSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { clientOf } from '../support/client'
import { KiB, md5, randomBytes, tempFolder } from '../support/files'
import { install } from '../support/package'
import { closing, listen, quietLogger } from '../support/server'

const BYTES = randomBytes(100 * KiB)
const folder = mkdtempSync(join(tmpdir(), 'chunked-upload-'))
const load = createRequire(join(folder, 'package.json'))

beforeAll(() => install(folder, 'fastify@5', '@fastify/middie@9', '@koa/router@15', 'koa@3'), 300_000)
afterAll(() => rmSync(folder, { recursive: true }))

async function fastifyWith(mount) {
  const app = load('fastify')()
  await mount(app)
  onTestFinished(() => app.close())
  return app.listen({ host: '127.0.0.1', port: 0 })
}

function routerWith(mount) {
  const router = new (load('@koa/router').Router)()
  mount(router)
  return listen(new Koa().use(router.routes()).callback())
}

/** Gives the answer to a whole upload, or to its first request if that fails. */
async function tryWith(serve, basePath) {
  const logger = quietLogger()
  const handler = closing(
    createUploadHandler({ directory: tempFolder(), owner: () => 'ann', basePath, logger }),
  )
  const ann = clientOf(`${await serve(handler)}/api`)
  const opened = await ann.open(BYTES)
  return { ...(opened.id ? await ann.upload(BYTES) : opened), log: logger.lines.join() }
}

const RIGHT = {
  'Fastify with middie': (handler) =>
    fastifyWith(async (app) => (await app.register(load('@fastify/middie'))).use(handler)),
  'a route of @koa/router': (handler) => routerWith((router) => router.all('/api/*rest', handler)),
}

test.for(Object.keys(RIGHT))('%s works', async (name) => {
  expect(await tryWith(RIGHT[name], '/api')).toMatchObject({ hash: md5(BYTES), log: '' })
})

test.for([
  ['its own objects', (handler) => handler],
  ['the raw ones', (handler) => (request, reply) => handler(request.raw, reply.hijack().raw)],
])('a Fastify route with %s names middie', async ([, adapt]) => {
  const serve = (handler) => fastifyWith((app) => app.all('/api/*', adapt(handler)))
  expect((await tryWith(serve, '/api')).message).toContain('@fastify/middie')
})

test("@koa/router's use names app.use", async () => {
  const serve = (handler) => routerWith((router) => router.use('/api', handler))
  expect((await tryWith(serve, '/api')).log).toContain('app.use(handler)')
})

test('a missing or wrong basePath names the right one', async () => {
  expect((await tryWith(RIGHT['a route of @koa/router'])).log).toContain("basePath to '/api'")
  expect((await tryWith(listen, '/upload')).message).toContain("basePath to '/api'")
})
