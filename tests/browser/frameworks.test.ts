import { bodyParser } from '@koa/bodyparser'
import cors from 'cors'
import { createUploadHandler } from 'element-plus-chunked-upload/server'
import express from 'express'
import Koa from 'koa'
import { readFileSync } from 'node:fs'
import { expect } from 'vitest'
import { test } from '../support/browser'
import { KiB, makeFile, tempFolder } from '../support/files'
import { closing, listen, serveHarness } from '../support/server'

const handlerWith = (options) => closing(createUploadHandler({ directory: tempFolder(), ...options }))

function expressApp(site, mountPoint, basePath, ...parsers) {
  const owner = (req) => /session=(\w+)/.exec(req.get('cookie'))?.[1]
  const canDownload = (req, file) => owner(req) === file.owner
  return express()
    .use(cors({ origin: site, credentials: true }))
    .use(express.json(), express.urlencoded(), express.text(), ...parsers)
    .use(mountPoint, handlerWith({ basePath, owner, canDownload }))
    .get('/api/other', (req, res) => res.send('from the app'))
}

function koaApp(site, basePath, mountPoint = '') {
  const owner = (ctx) => ctx.cookies.get('session')
  const canDownload = (ctx, file) => owner(ctx) === file.owner
  const handler = handlerWith({ basePath, owner, canDownload })
  return new Koa()
    .use((ctx, next) => {
      ctx.set({
        'Access-Control-Allow-Origin': site,
        'Access-Control-Allow-Credentials': 'true',
        'Access-Control-Allow-Methods': 'POST, PUT, DELETE',
        'Access-Control-Allow-Headers': 'Content-Type',
      })
      if (ctx.method !== 'OPTIONS') return next()
      ctx.status = 204
    })
    .use(bodyParser())
    .use((ctx, next) => {
      if (!ctx.path.startsWith(mountPoint)) return next()
      // As koa-mount does.
      ctx.path = ctx.path.slice(mountPoint.length)
      return handler(ctx, next)
    })
    .use((ctx) => {
      ctx.body = 'from the app'
    })
    .callback()
}

const APPS = {
  'Express, on a path': (site) => expressApp(site, '/api/upload'),
  'Express, with basePath': (site) => expressApp(site, '/', '/api/upload'),
  'Express, with both, behind express.raw()': (site) => expressApp(site, '/api', '/upload', express.raw()),
  'Koa, with basePath': (site) => koaApp(site, '/api/upload'),
  'Koa, on a path': (site) => koaApp(site, undefined, '/api/upload'),
}

/** The page on one origin, and the app on another. */
async function openAcrossOrigins(open, makeApp, props) {
  const site = await listen((req, res) => serveHarness(req, res) || res.writeHead(404).end())
  const api = await listen(makeApp(site))
  const app = await open(
    { action: `${api}/api/upload`, chunkSize: 80 * KiB, ...props },
    { server: { url: site } },
  )
  await app.page.context().addCookies([{ name: 'session', value: 'ann', url: api }])
  return { app, api }
}

test.for(Object.keys(APPS))(
  '%s: uploads and downloads across origins with a cookie',
  async (name, { open }) => {
    const { app, api } = await openAcrossOrigins(open, APPS[name], { withCredentials: true })
    // A type that the body parsers would take for theirs.
    const file = makeFile('季度.json', 200 * KiB)
    await app.pick(file)
    const { url, id } = await app.uploaded()
    expect(url).toBe(`${api}/api/upload/files/${id}`)

    const [download] = await Promise.all([
      app.page.waitForEvent('download'),
      app.page.getByLabel(/^Download/).click(),
    ])
    expect(readFileSync(await download.path()).equals(file.bytes)).toBe(true)
    expect((await fetch(url)).status).toBe(403)
    expect(await (await fetch(`${api}/api/other`)).text()).toBe('from the app')
  },
)

test.for(['Express, on a path', 'Koa, with basePath'])(
  '%s: without with-credentials the page can read the 401',
  async (name, { open }) => {
    const { app } = await openAcrossOrigins(open, APPS[name])
    await app.pick(makeFile('a.bin', KiB))
    expect(await app.failed()).toMatchObject({ code: 'unauthorized', status: 401 })
  },
)
