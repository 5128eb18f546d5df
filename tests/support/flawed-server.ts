import { createHash, randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { constants, gunzipSync, inflateRawSync } from 'node:zlib'
import { gaps, union } from '../../src/core/ranges'
import { listen } from './server'

export const GZIP_HEADER_SIZE = 10

const failure = (status, code) => [status, { code, message: code }]

/**
 * The least server of the native protocol, in memory, with downloads, DELETE and gzip. It is right but for its
 * `traits`, each of which is named where it acts. `rewrite(answer, req)` may give another `[status, body, headers]`.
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
    const id = has('has numbers for ids') ? uploads.size : upload.id
    return [200, { id, ranges, duplicate: upload.twin && {}, compression: offeredCompression() }]
  }

  function offeredCompression() {
    if (has('has only the required routes')) return undefined
    return has('offers gzip as true') ? true : ['gzip']
  }

  /** Undefined for a damaged body. */
  function inflate(body) {
    try {
      if (has('ignores the CRC')) return inflateRawSync(body.subarray(GZIP_HEADER_SIZE))
      return gunzipSync(body, has('ignores a missing end') ? { finishFlush: constants.Z_SYNC_FLUSH } : {})
    } catch {
      return undefined
    }
  }

  async function writeCompressed(upload, offset, body, size) {
    if (has('lacks the gzip route')) return [404, '<html><title>Not Found</title></html>']
    if (has('takes gzip for plain bytes')) return write(upload, offset, body, body.length)
    const bytes = inflate(body)
    if (!bytes) {
      if (has('counts a damaged chunk')) upload.ranges = union([...upload.ranges, [offset, offset + size]])
      if (has('drops the upload of a damaged chunk')) uploads.delete(upload.id)
      return has('throws on a damaged chunk') ? failure(500, 'server') : failure(400, 'bad-request')
    }
    if (has('inflates in place')) bytes.copy(upload.bytes, offset)
    if (has('stops at size') && bytes.length > size)
      return write(upload, offset, bytes.subarray(0, size), size)
    if (has('takes less than size') && bytes.length < size) return write(upload, offset, bytes, bytes.length)
    if (has('keeps the start of a short chunk') && bytes.length < size)
      await write(upload, offset, bytes, bytes.length)
    if (bytes.length !== size) return failure(400, 'bad-request')
    if (has('inflates to the start of the file')) return write(upload, 0, bytes, size)
    if (has('spoils what it inflates')) bytes.reverse()
    return write(upload, offset, bytes, size)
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
    const [, kind, id, encoding] = pathname.split('/')
    if (method === 'POST') return id ? merge(id, JSON.parse(body)) : open(JSON.parse(body))
    if (method === 'PUT') {
      const [offset, length] = [searchParams.get('offset'), headers['content-length']].map(Number)
      const upload = uploads.get(id)
      if (!upload) return unknown()
      if (encoding === 'gzip') return writeCompressed(upload, offset, body, Number(searchParams.get('size')))
      return write(upload, offset, body, length)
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
