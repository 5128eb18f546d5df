// One process with the page, our handler and the peers' back ends. It notes when things happen.
import { FileStore } from '@tus/file-store'
import { Server as TusServer } from '@tus/server'
import busboy from 'busboy'
import { createReadStream, createWriteStream, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { extname, join } from 'node:path'
import { pipeline } from 'node:stream/promises'

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' }
const { directory, pageFolder, dist, hooks } = JSON.parse(process.argv[2])
const { createUploadHandler } = await import(join(dist, 'server/index.js'))
const notes = {}
const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000
let startCpuMs

const ours = createUploadHandler({
  directory: join(directory, 'ours'),
  basePath: '/api/upload',
  owner: () => 'bench',
  beforeUpload: hooks ? ({ owner }) => ours.files.usage(owner) : undefined,
  onComplete: hooks ? ({ id }) => id : undefined,
})
const tus = new TusServer({
  path: '/tus',
  relativeLocation: true,
  datastore: new FileStore({ directory: join(directory, 'tus') }),
})
writeFileSync(join(directory, 'simple'), '')

/** Writes each chunk in place, so that the peer pays for no merge. */
function takeSimpleChunk(req, res) {
  const fields = {}
  const form = busboy({ headers: req.headers }).on('field', (name, value) => {
    fields[name] = value
  })
  form.on('file', async (_, bytes) => {
    const start = (fields.chunkNumber - 1) * fields.chunkSize
    await pipeline(bytes, createWriteStream(join(directory, 'simple'), { flags: 'r+', start }))
    res.end()
  })
  req.pipe(form)
}

const server = createServer({ requestTimeout: 0 }, async (req, res) => {
  const { method, url } = req
  if (method !== 'GET') startCpuMs ??= cpuMs()
  if (method === 'PUT' || method === 'PATCH' || /\/(peers\/simple|group\/send)\b/.test(url))
    notes.firstByteAt ??= Date.now()
  if (url.endsWith('/merge')) {
    const start = performance.now()
    res.on('finish', () => {
      notes.mergeMs = performance.now() - start
    })
  }

  if (url.startsWith('/api/')) return ours(req, res)
  if (url.startsWith('/tus')) return tus.handle(req, res)
  if (url === '/notes') return res.end(JSON.stringify({ ...notes, serverCpuMs: cpuMs() - startCpuMs }))
  if (method === 'POST') return takeSimpleChunk(req, res)
  const path = url.startsWith('/peers/') ? join(directory, url.slice(7)) : join(pageFolder, url)
  if (method === 'PUT') return pipeline(req, createWriteStream(path)).then(() => res.end())
  createReadStream(path).pipe(
    res.setHeader('Content-Type', TYPES[extname(path)] ?? 'application/octet-stream'),
  )
})
server.listen(0, '127.0.0.1', () => process.send(server.address().port))
