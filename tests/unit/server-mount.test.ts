// Which requests the handler serves, and which it passes on to the app.
import { createUploadHandler } from 'element-plus-chunked-upload/server'
import express from 'express'
import Koa from 'koa'
import { describe, expect, test } from 'vitest'
import { clientOf } from '../support/client'
import { md5, randomBytes, tempFolder } from '../support/files'
import { closing, listen } from '../support/server'

/** Requests for a path of the handler with a method that it does not serve there, and those that it does. */
const OTHER_METHODS = [
  ['GET', '/uploads', 'POST'],
  ['HEAD', '/uploads/', 'POST'],
  ['DELETE', '/uploads', 'POST'],
  ['GET', '/uploads/7', 'PUT, DELETE'],
  ['POST', '/uploads/7', 'PUT, DELETE'],
  ['GET', '/uploads/7/merge', 'POST'],
  ['GET', '/uploads/group/ask', 'POST'],
  ['PATCH', '/files/7', 'GET, HEAD, DELETE'],
]

async function createHandler(basePath) {
  const handler = closing(createUploadHandler({ directory: tempFolder(), owner: () => 'ann', basePath }))
  await handler.ready
  return handler
}

function expressRoute(req, res) {
  res.set('X-App', `${req.method} ${req.originalUrl}`).end()
}

function koaRoute(context) {
  context.set('X-App', `${context.method} ${context.originalUrl}`)
  context.body = ''
}

const APPS = {
  'Express with basePath': async () =>
    express()
      .use(await createHandler('/api'))
      .use(expressRoute),
  'Express with a mount point': async () =>
    express()
      .use('/api', await createHandler())
      .use(expressRoute),
  Koa: async () =>
    new Koa()
      .use(await createHandler('/api'))
      .use(koaRoute)
      .callback(),
}

describe.for(Object.keys(APPS))('in %s', (name) => {
  test('the app gets the methods that the handler does not serve, and uploads still work', async () => {
    const client = clientOf(`${await listen(await APPS[name]())}/api`)
    for (const [method, path] of [...OTHER_METHODS, ['OPTIONS', '/uploads']]) {
      const { status, headers } = await client.call(method, path)
      expect([status, headers.get('x-app'), headers.get('allow')]).toEqual([
        200,
        `${method} /api${path}`,
        null,
      ])
    }
    const bytes = randomBytes(100)
    expect((await client.upload(bytes)).hash).toBe(md5(bytes))
  })
})

test('with no app to pass on to, another method gets 405, OPTIONS 204 and another path 404', async () => {
  const client = clientOf(`${await listen(await createHandler('/api'))}/api`)
  for (const [method, path, allowed] of OTHER_METHODS) {
    const { status, headers } = await client.call(method, path)
    expect([method, path, status, headers.get('allow')]).toEqual([method, path, 405, allowed])
  }
  const preflight = await client.call('OPTIONS', '/uploads')
  expect([preflight.status, preflight.headers.get('allow')]).toEqual([204, 'POST'])
  expect((await client.call('GET', '/orders')).status).toBe(404)
})
