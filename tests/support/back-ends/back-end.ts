import { buffer } from 'node:stream/consumers'
import { listen, reply, serveHarness } from '../server'

/** An answer other than a 200. */
export const status = (code, body = '', headers = {}) => Object.assign(new Answer(), { code, body, headers })
class Answer {}

/**
 * The harness page, and a back end that keeps its files in memory. A route, named as `'POST /path'`, gets the
 * parsed request and `store(bytes)`, which gives a download URL. It returns a body, or `status(code, body)`.
 * Requests are logged in `calls`, and go through `intercept(call, pass)` if that is set. Before they are read,
 * they go through `meddle(req, res, pass)`.
 */
export async function startBackEnd(routes) {
  const server = {
    calls: [],
    files: [],
    /** For each file, the request that finished it. */
    finishers: [],
    intercept: undefined,
    /** The requests that carried a file. */
    chunks: () => server.calls.filter((call) => call.part),
    download: async (url) => Buffer.from(await (await fetch(new URL(url, server.url))).arrayBuffer()),
  }

  server.url = await listen((req, res) => {
    if (serveHarness(req, res)) return
    return server.meddle ? server.meddle(req, res, () => serve(req, res)) : serve(req, res)
  })

  async function serve(req, res) {
    if (req.url.startsWith('/files/')) return res.end(server.files[req.url.slice('/files/'.length)])
    const body = await buffer(req).catch(() => undefined)
    if (!body) return
    try {
      const call = await parse(req, body)
      server.calls.push(call)
      const store = (bytes) => {
        server.finishers.push(call)
        return `/files/${server.files.push(bytes) - 1}`
      }
      const pass = async () => (routes[call.route] ?? (() => status(404)))(call, store)
      const answer = await (server.intercept ? server.intercept(call, pass) : pass())
      const { code, body: said, headers } = answer instanceof Answer ? answer : status(200, answer)
      await reply(req, res, code, said, { 'Access-Control-Allow-Origin': '*', ...headers })
    } catch (error) {
      await reply(req, res, 400, { message: error.message })
    }
  }
  return server
}

async function parse({ method, url, headers }, body) {
  const { pathname, searchParams } = new URL(url, 'http://back-end.invalid')
  const type = headers['content-type']?.split(';')[0]
  const call = {
    route: `${method} ${pathname}`,
    headers,
    type,
    query: Object.fromEntries(searchParams),
    fields: {},
  }
  if (!body.length) return call
  if (type === 'application/json') return { ...call, fields: JSON.parse(body) }
  if (!type?.includes('form')) return { ...call, part: { bytes: body } }
  for (const [field, value] of await new Response(body, { headers }).formData()) {
    if (typeof value === 'string') call.fields[field] = value
    else call.part = { field, name: value.name, bytes: Buffer.from(await value.arrayBuffer()) }
  }
  return call
}

/** Numbered parts by key, as such servers keep them in a folder for each file. */
export function createParts() {
  const folders = new Map()
  const folder = (key) => folders.get(key) ?? folders.set(key, new Map()).get(key)
  const numbers = (key) => [...folder(key).keys()].sort((a, b) => a - b)
  return {
    numbers,
    put: (key, number, bytes) => void folder(key).set(Number(number), bytes),
    /** Joins whatever the folder holds, and deletes it. */
    join(key) {
      if (!folder(key).size) throw new Error('No parts to join')
      const bytes = Buffer.concat(numbers(key).map((number) => folder(key).get(number)))
      folders.delete(key)
      return bytes
    },
  }
}

/** Lets `count` chunks through and leaves the next unanswered. Resolves to that one, and empties the log. */
export function stallAfter(server, count) {
  return new Promise((resolve) => {
    server.intercept = (call, pass) => {
      if (!call.part) return pass()
      count--
      if (count >= 0) return pass()
      server.intercept = undefined
      server.calls.length = 0
      resolve(call)
      return new Promise(() => {})
    }
  })
}

/** The next request for which `when(call)` is true is carried out, but answered by a gateway that gave up. */
export function timeOutOnce(server, when) {
  server.intercept = async (call, pass) => {
    const answer = await pass()
    if (!when(call)) return answer
    server.intercept = undefined
    return status(504, 'Gateway Time-out')
  }
}
