import { createHash, randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { gaps, union } from '../../src/core/ranges'
import { listen } from './server'

const failure = (status, code) => [status, { code, message: code }]

/**
 * The least server of the native protocol, in memory, with downloads and DELETE. It is right but for its `traits`, each
 * of which is named where it acts. `rewrite(answer, req)` may give another `[status, body, headers]`.
 */
export async function startFlawedServer(traits = [], rewrite = (answer) => answer) {
  const has = (trait) => traits.includes(trait)
  const uploads = new Map()
  const files = new Map()

  function open({ name, path, size, lastModified, fingerprint, algorithm, key, content }) {
    if (has('refuses empty files') && !size) return failure(400, 'bad-request')
    if (has('refuses unknown fields') && content) return failure(400, 'bad-request')
    if (has('has only MD5') && algorithm !== 'md5') return failure(400, 'bad-request')
    const identity = has('goes by name')
      ? name
      : JSON.stringify([name, path, size, lastModified, fingerprint, algorithm, key])
    let upload = !has('forgets uploads') && [...uploads.values()].find((one) => one.identity === identity)
    if (!upload) {
      upload = {
        id: randomUUID(),
        identity,
        name,
        size,
        fingerprint,
        algorithm,
        bytes: Buffer.alloc(size),
        ranges: [],
      }
      uploads.set(upload.id, upload)
    }
    const twin = [...files.values()].find((file) => file.fingerprint === fingerprint)
    if (has('trusts the fingerprint') && twin) upload.twin = twin
    let { ranges } = upload
    if (has('reports the furthest byte') && ranges.length) ranges = [[0, ranges.at(-1)[1]]]
    if (has('has inclusive ends')) ranges = ranges.map(([start, end]) => [start, end - 1])
    if (has('writes null for none') && !ranges.length) ranges = null
    return [
      200,
      { id: has('has numbers for ids') ? uploads.size : upload.id, ranges, duplicate: upload.twin && {} },
    ]
  }

  async function write(upload, offset, body, length) {
    if (has('answers 413 past 32 KiB') && length > 32 * 1024)
      return [413, '<html><title>Too large</title></html>']
    if (has('drops large bodies') && length > 2 * 1024 * 1024) return [200, { error: 'No file' }]
    if (body.length < length && !has('trusts Content-Length')) return failure(400, 'bad-request')
    const range = [offset, offset + length]
    const missing = gaps(upload.ranges, range)
    const isRepeat = length && !missing.length
    if (has('needs order') && offset > (upload.ranges[0]?.[1] ?? 0)) return failure(409, 'conflict')
    if (has('refuses repeats') && isRepeat) return failure(409, 'conflict')
    if (has('skips what begins in held bytes') && missing[0]?.[0] !== offset)
      return [200, { ranges: upload.ranges }]
    if (has('has one writer')) {
      if (upload.busy) return failure(423, 'locked')
      upload.busy = true
      await sleep(upload.size > 1000 && !offset ? 40 : 0)
      upload.busy = false
    }
    for (const [start, end] of missing) body.subarray(start - offset, end - offset).copy(upload.bytes, start)
    upload.ranges = union([...upload.ranges, range])
    return [200, has('answers a chunk with ok') ? { ok: true } : { ranges: upload.ranges }]
  }

  async function merge(uploadId, { hash, key }) {
    const memo = has('ignores the key') ? uploadId : key
    let file = !has('forgets merges') && [...files.values()].find((one) => one.memo === memo)
    const upload = uploads.get(uploadId)
    if (!file) {
      if (!upload) return unknown()
      const { twin, size, algorithm, name, fingerprint } = upload
      if (!twin && gaps(upload.ranges, [0, size]).length)
        return has('calls missing bytes an error') ? failure(500, 'server') : failure(409, 'incomplete')
      const trusts = has('trusts the hash') || (has('trusts the hash of small files') && size < 2000)
      if (!twin && !trusts && createHash(algorithm).update(upload.bytes).digest('hex') !== hash) {
        if (!has('keeps spoilt bytes')) uploads.delete(uploadId)
        return failure(422, 'corrupt')
      }
      if (has('has a unique index on the hash') && [...files.values()].some((one) => one.hash === hash))
        return failure(500, 'server')
      if (has('merges without a lock')) await sleep(40)
      const bytes = has('loses the last byte') ? upload.bytes.subarray(0, -1) : (twin ?? upload).bytes
      file = { id: randomUUID(), memo, name, hash, fingerprint, bytes }
      files.set(file.id, file)
    }
    uploads.delete(uploadId)
    const name = has('reads Latin-1') ? Buffer.from(file.name).toString('latin1') : file.name
    return [200, { id: file.id, url: `/files/${file.id}`, name }]
  }

  const unknown = () => (has('fails on unknown ids') ? failure(500, 'server') : failure(404, 'not-found'))

  function route({ method, url, headers }, body) {
    const { pathname, searchParams } = new URL(url, 'http://localhost')
    const [, kind, id] = pathname.split('/')
    if (method === 'POST') return id ? merge(id, JSON.parse(body)) : open(JSON.parse(body))
    if (method === 'PUT') {
      const [offset, length] = [searchParams.get('offset'), headers['content-length']].map(Number)
      return uploads.has(id) ? write(uploads.get(id), offset, body, length) : unknown()
    }
    if (has('has only the required routes')) return failure(404, 'not-found')
    if (method === 'GET') return files.has(id) ? [200, files.get(id).bytes] : unknown()
    if (has('keeps spoilt bytes') && kind === 'uploads') return failure(405, 'bad-request')
    return { uploads, files }[kind].delete(id) ? [204, ''] : unknown()
  }

  const url = await listen((req, res) => {
    const pieces = []
    req.on('data', (piece) => pieces.push(piece))
    req.on('close', async () => {
      const [status, body, headers] = await rewrite(await route(req, Buffer.concat(pieces)), req)
      res.writeHead(status, headers).end(body.constructor === Object ? JSON.stringify(body) : body)
    })
  })
  return { url, uploads, files }
}
