import * as lib from 'element-plus-chunked-upload'
import { randomUUID } from 'node:crypto'
import { createParts, startBackEnd, status } from './back-ends/back-end'
import { startAppendingMerge, startRawBody } from './back-ends/fragile'
import { startSimpleUploader } from './back-ends/simple-uploader'
import { startAppender, startPartsByName, storedUnder } from './back-ends/web-uploader'
import { csvBytes } from './compression'
import { KiB, md5, randomBytes } from './files'
import { reply, startServer } from './server'
import { startTus } from './tus'

/** Gives whole numbers below `n`. */
export function diceOf(seed) {
  const stream = randomBytes(64 * KiB, seed)
  let position = 0
  return (n) => {
    position += 4
    return stream.readUInt32LE(position % stream.length) % Math.floor(n)
  }
}

/** Spoils one request in four, until `server.calm()`. Gives the largest body that passes. */
export function injectFaults(server, roll) {
  const bodyLimit = !server.adapts || roll(3) ? Infinity : (40 + roll(200)) * KiB
  const handling = new Map()
  let restarting

  async function restart() {
    // The old handler is cut off and ends its work first: one folder serves one process.
    for (const req of handling.keys()) req.socket?.destroy()
    if (server.restart) await Promise.all(handling.values()).then(() => server.restart())
  }
  function handle(req, pass) {
    if (restarting) return req.socket?.destroy()
    handling.set(
      req,
      pass().finally(() => handling.delete(req)),
    )
  }
  function answering(res, change) {
    const end = res.end.bind(res)
    res.end = (...given) => {
      change(() => end(...given))
      return res
    }
  }

  const faults = [
    (req) => req.socket.resetAndDestroy(),
    (req, res, pass) => {
      pass()
      return setTimeout(() => req.socket?.destroy(), roll(4))
    },
    (req, res, pass) => {
      answering(res, () => res.destroy())
      return pass()
    },
    (req, res, pass) => {
      answering(res, (end) => setTimeout(end, roll(100)))
      return pass()
    },
    (req, res, pass) => setTimeout(pass, roll(100)),
    (req, res) => reply(req, res, [408, 500, 502, 503, 504][roll(5)]),
    (req) => {
      req.socket.destroy()
      restarting ??= restart().finally(() => {
        restarting = undefined
      })
    },
  ]
  server[server.hook ?? 'meddle'] = (req, res, pass) => {
    if (Number(req.headers['content-length']) > bodyLimit) return reply(req, res, 413)
    if (roll(server.oneIn ?? 4)) handle(req, pass)
    else faults[roll(faults.length)](req, res, () => handle(req, pass))
  }
  server.calm = () => {
    server[server.hook ?? 'meddle'] = undefined
  }
  return bodyLimit
}

/** For a server from `startBackEnd` that names its files. */
function byUrl(server, props) {
  const find = ({ url }) => {
    const index = url?.split('/').at(-1)
    return { bytes: server.files[index], folder: server.finishers[index]?.fields.folder }
  }
  return Object.assign(server, { props, find })
}

function byName(server, options) {
  const find = (entry, folder) => {
    const { bytes, fields } = storedUnder(server, entry, folder)
    return { bytes, folder: fields?.folder }
  }
  const transport = lib.webUploaderTransport({ url: `${server.url}/upload`, ...options })
  return Object.assign(server, { props: { transport }, find })
}

/** For a Resumable.js server that stores each file under its name. */
function onDisk(server, options) {
  const find = ({ id }) => {
    const { query } = server.calls.findLast((call) => call.query.resumableFilename === id)
    return { bytes: server.disk.get(id), folder: query.folder }
  }
  const transport = lib.simpleUploaderTransport({
    url: `${server.url}/upload`,
    dialect: 'resumable',
    ...options,
  })
  return Object.assign(server, { props: { transport }, find, oneIn: 8, inOrder: true })
}

/** The routes of the S3 handler and a store's PUT, in memory: a real store is too slow for thousands of seeds. */
async function startSigner() {
  const parts = createParts()
  const uploads = new Map()
  const merged = new Map()
  const routes = {
    'POST /uploads'({ fields }) {
      if (uploads.has(fields.resume)) return { id: fields.resume, parts: parts.numbers(fields.resume) }
      const id = randomUUID()
      uploads.set(id, fields)
      const ifOpen = (route) => (call, store) => (uploads.has(id) ? route(call, store) : status(404))
      routes[`POST /uploads/${id}/parts`] = ifOpen(({ fields: { number, md5 } }) => ({
        url: `${server.url}/${id}?number=${number}&md5=${md5}`,
      }))
      routes[`PUT /${id}`] = ifOpen(({ query, part: { bytes } = { bytes: Buffer.alloc(0) } }) =>
        md5(bytes) === query.md5 ? parts.put(id, query.number, bytes) : status(400),
      )
      routes[`POST /uploads/${id}/merge`] = ({ fields: { key } }, store) => {
        if (!merged.has(key) && uploads.delete(id)) merged.set(key, { id, url: store(parts.join(id)) })
        return merged.get(key) ?? status(404)
      }
      return { id, parts: [] }
    },
  }
  const server = await startBackEnd(routes)
  return server
}

/** The last quarter does not shrink. */
function mostlyText(size, seed) {
  const randomSize = Math.floor(size / 4)
  return Buffer.concat([csvBytes(size - randomSize, seed), randomBytes(randomSize, seed)])
}

async function startNative(more) {
  const server = await startServer({ onComplete: ({ data }) => data.folder })
  const find = async ({ url, response }) => ({ bytes: await server.download(url), folder: response.result })
  return Object.assign(
    server,
    { props: { action: server.action }, hook: 'intercept', adapts: true, find },
    more,
  )
}

/** Each gives a server, the `props` that lead to it, and `find(entry, folder)`: the stored bytes and their folder. */
export const CHAOS_SERVERS = {
  native: () => startNative({ largest: 700 * KiB }),

  groups: () => startNative({ largest: 20 * KiB, count: 30 }),

  compressed: () => startNative({ largest: 700 * KiB, contentOf: mostlyText }),

  compressedGroups: () => startNative({ largest: 20 * KiB, count: 30, contentOf: csvBytes }),

  async tus() {
    const server = await startTus()
    return Object.assign(server, {
      ...{ adapts: true, restart: undefined, storedFiles: undefined },
      props: { transport: lib.tusTransport({ url: `${server.url}/tus` }) },
      find: async ({ id, url }) => ({
        bytes: await server.download(url),
        folder: server.metadata(id).folder,
      }),
    })
  },

  async s3() {
    const server = await startSigner()
    const transport = { ...lib.s3Transport({ url: server.url }), fitChunkSize: undefined }
    const find = ({ url }) => {
      const index = url.split('/').at(-1)
      return { bytes: server.files[index], folder: server.finishers[index].fields.data.folder }
    }
    return Object.assign(server, { props: { transport }, find, oneIn: 8 })
  },

  async simpleUploader(roll) {
    const needMerge = !roll(2)
    const server = await startSimpleUploader({ needMerge, strict: true })
    const mergeUrl = needMerge ? `${server.url}/merge` : undefined
    const transport = lib.simpleUploaderTransport({ url: `${server.url}/upload`, mergeUrl })
    return Object.assign(byUrl(server, { transport }), { oneIn: 8 })
  },

  webUploader: async (roll) =>
    Object.assign(byName(await startPartsByName({ tells: roll(2) })), { inOrder: true }),

  // Each fault starts the file again.
  appending: async () => Object.assign(byName(await startAppender(), { appends: true }), { oneIn: 8 }),

  appendingMerge: async () => onDisk(await startAppendingMerge(), { appends: true }),

  rawBody: async () => onDisk(await startRawBody(), { method: 'octet', uniqueName: true }),

  async singleRequest() {
    const server = await startBackEnd({ 'POST /upload': ({ part }, store) => ({ url: store(part.bytes) }) })
    return byUrl(server, { transport: lib.singleRequestTransport({ url: `${server.url}/upload` }) })
  },
}
