import { createUploadHandler } from 'element-plus-chunked-upload/server'
import { existsSync, readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { extname, join } from 'node:path'
import { inject, onTestFinished } from 'vitest'
import { filesIn, tempFolder } from './files'

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' }

let offeredHome

/** The next `listen` takes this home, and no new port. */
export function offerHome(home) {
  offeredHome = home
}

/** Serves `listener` on loopback until the test ends, and gives its origin. */
export async function listen(listener) {
  if (offeredHome) {
    const home = offeredHome
    offeredHome = undefined
    home.serve(listener)
    onTestFinished(home.vacate)
    return home.origin
  }
  const server = createServer(listener)
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  onTestFinished(() => void server.close().closeAllConnections())
  return `http://127.0.0.1:${server.address().port}`
}

/** Answers for the harness page and its assets. False for any other request. */
export function serveHarness(req, res, headers = {}) {
  const path = req.url === '/' ? '/index.html' : /^\/assets\/[\w.-]+$/.exec(req.url)?.[0]
  const file = path && inject('harness') && join(inject('harness'), path)
  if (!file || !existsSync(file)) return false
  // Only the entry is cached, so that a test which goes offline misses any code that is loaded later.
  const isEntry = path.startsWith('/assets/index-')
  const caching = isEntry ? { 'Cache-Control': 'max-age=3600, immutable' } : {}
  res.writeHead(200, { 'Content-Type': TYPES[extname(file)], ...caching, ...headers }).end(readFileSync(file))
  return true
}

/** Reads the request to its end, and answers with JSON or text. */
export async function reply(req, res, status, body = '', headers = {}) {
  if (!req.readableEnded) await new Promise((resolve) => req.resume().on('close', resolve).on('end', resolve))
  const type = typeof body === 'string' ? 'text/html' : 'application/json'
  res
    .writeHead(status, { 'Content-Type': type, ...headers })
    .end(typeof body === 'string' ? body : JSON.stringify(body))
}

/** Closes a handler when the test ends, before its folder or bucket goes. */
export function closing(handler) {
  onTestFinished(() => handler.close())
  return handler
}

/** The files in a handler's folder, without the running process's lock and the mark that the index is built. */
export function storedPaths(directory) {
  return filesIn(directory).flatMap(({ path }) => (/^lock|complete$/.test(path) ? [] : path))
}

/** A `logger` that gathers its lines, each as `level: text`. */
export function quietLogger() {
  const lines = []
  const writer = (level) => (text) => lines.push(`${level}: ${text}`)
  return { lines, error: writer('error'), warn: writer('warn'), info: writer('info') }
}

/** All that `files.list` gives. */
export async function listed(files, options) {
  const all = []
  for await (const file of files.list(options)) all.push(file)
  return all
}

function stepOf({ method, url }) {
  if (/\/files\//.test(url)) return 'file'
  const group = /\/group\/(ask|send)/.exec(url)
  if (group) return group[1]
  if (/\/merge/.test(url)) return 'merge'
  return { PUT: 'chunk', POST: 'open', DELETE: 'discard' }[method]
}

/**
 * The harness page, and the real handler at `/api/upload`, whose owner is the `x-user` header.
 * Every other request is logged in `requests`, and goes through `intercept(req, res, pass, entry)` if that is set.
 */
export async function startServer(options = {}) {
  const directory = options.directory ?? tempFolder()
  const createHandler = (more) =>
    createUploadHandler({
      directory,
      basePath: '/api/upload',
      owner: (req) => req.headers['x-user'] ?? 'ann',
      ...options,
      ...more,
    })
  let restarting
  // The folder is deleted later, since the end of a test undoes things in reverse.
  onTestFinished(async () => {
    await restarting
    await server.handler.close()
  })

  const server = {
    directory,
    handler: createHandler(),
    requests: [],
    pageHeaders: {},
    intercept: undefined,
    /** Closes the handler, and starts a new one on the same folder. Requests wait for that. */
    restart(more) {
      const next = Promise.resolve(restarting).then(async () => {
        await server.handler.close()
        server.handler = createHandler(more)
        if (restarting === next) restarting = undefined
      })
      restarting = next
      return next
    },
    /** The requests of one step: open, chunk, merge, ask, send, discard or file. */
    steps: (step) => server.requests.filter((entry) => entry.step === step),
    /** The bytes of all chunks that were begun. */
    bytesSent: () => server.steps('chunk').reduce((sum, { size }) => sum + size, 0),
    /** The bytes of the chunks that were acknowledged. */
    bytesAcknowledged: () =>
      server.steps('chunk').reduce((sum, { size, status }) => sum + (status === 200 ? size : 0), 0),
    storedFiles: () => filesIn(join(directory, 'files')),
    partialFiles: () => filesIn(join(directory, 'uploads')),
    download: async (url) => Buffer.from(await (await fetch(new URL(url, server.url))).arrayBuffer()),

    /** Leaves the requests for which `when(entry)` is true unanswered, until the returned function is called. */
    hold(when) {
      const waiting = []
      server.intercept = (req, res, pass, entry) => (when(entry) ? waiting.push(pass) : pass())
      return () => {
        server.intercept = undefined
        waiting.forEach((pass) => pass())
      }
    },
  }

  server.url = await listen((req, res) => {
    if (serveHarness(req, res, server.pageHeaders)) return
    const { method, url, headers } = req
    const offset = Number(/offset=(\d+)/.exec(url)?.[1])
    const size = Number(headers['content-length'] ?? 0)
    const entry = { method, url, headers, offset, size, step: stepOf(req), startedAt: performance.now() }
    server.requests.push(entry)
    res.on('finish', () => Object.assign(entry, { status: res.statusCode, endedAt: performance.now() }))
    const pass = () => (restarting ? restarting.then(pass) : server.handler(req, res))
    if (server.intercept) server.intercept(req, res, pass, entry)
    else pass()
  })
  server.action = `${server.url}/api/upload`
  return server
}
