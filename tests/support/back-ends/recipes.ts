import assert from 'node:assert/strict'
import { randomUUID } from 'node:crypto'
import { md5 } from '../files'
import { createParts, startBackEnd, status } from './back-end'

export function startSequence({ freeGB = 40 } = {}) {
  const parts = createParts()
  return startBackEnd({
    'GET /api/disks': () => ({
      code: 200,
      data: [
        { mount: '/boot', freeGB: 0 },
        { mount: '/data', freeGB },
      ],
    }),

    'POST /api/shard'({ fields, part }) {
      if (!fields.bucketName) return { code: 500, msg: 'No such bucket' }
      assert.ok(part.bytes.length <= fields.shardSize)
      parts.put(fields.hash, fields.seq, part.bytes)
      return { code: 200, data: null }
    },

    'POST /api/merge'({ type, fields }, store) {
      assert.equal(type, 'application/json')
      return { code: 200, data: { url: store(parts.join(fields.hash)) } }
    },
  })
}

export function startToken() {
  const parts = createParts()
  const urls = new Map()
  return startBackEnd({
    'GET /api/token': ({ query: { token } }) =>
      urls.has(token) ? { url: urls.get(token) } : { indexes: parts.numbers(token).map(String) },

    'POST /api/token'({ type, fields, part }, store) {
      assert.equal(type, 'multipart/form-data')
      if (fields.type !== 'merge') return { saved: !parts.put(fields.token, fields.index, part.bytes) }
      assert.equal(parts.numbers(fields.token).length, Number(fields.chunkCount))
      const bytes = parts.join(fields.token)
      assert.equal(md5(bytes), fields.token)
      urls.set(fields.token, store(bytes))
      return { url: urls.get(fields.token) }
    },
  })
}

export function startNamedParts() {
  const parts = createParts()
  const names = new Set()
  return startBackEnd({
    'GET /uploaded': ({ query }) => ({ filelist: [...names].filter((name) => name.startsWith(query.hash)) }),

    'POST /upload_chunk'({ fields: { filename }, part }) {
      const [, hash, number] = /^([0-9a-f]{32})_([1-9]\d*)\.\w+$/.exec(filename)
      parts.put(hash, number, part.bytes)
      names.add(filename)
      return { filename }
    },

    'POST /upload_merge'({ type, fields: { hash, count } }, store) {
      assert.equal(type, 'application/x-www-form-urlencoded')
      assert.equal(parts.numbers(hash).length, Number(count))
      for (const name of names) if (name.startsWith(hash)) names.delete(name)
      return { serverPath: store(parts.join(hash)) }
    },
  })
}

/** Gives a new upload id each time, dictates the part size, and wants every ETag back. */
export function startUploadId({ partSize = 300_000 } = {}) {
  const parts = createParts()
  const etags = new Map()
  const urls = new Map()
  return startBackEnd({
    'POST /api/multipart/init'({ fields: { hash, size } }) {
      if (urls.has(hash)) return { url: urls.get(hash) }
      const uploadId = randomUUID()
      etags.set(uploadId, Array(Math.ceil(size / partSize) || 1))
      return { uploadId, partSize }
    },

    'POST /api/multipart/part'({ fields: { uploadId, partNumber }, part }) {
      const own = etags.get(uploadId)
      if (!own) return status(404)
      assert.ok(part.bytes.length === partSize || Number(partNumber) === own.length)
      parts.put(uploadId, partNumber, part.bytes)
      const etag = randomUUID()
      own[partNumber - 1] = etag
      return { etag }
    },

    'POST /api/multipart/complete'({ fields }, store) {
      if (!etags.has(fields.uploadId)) return status(404)
      assert.deepEqual(
        fields.parts,
        [...etags.get(fields.uploadId)].map((etag, index) => ({ partNumber: index + 1, etag })),
      )
      etags.delete(fields.uploadId)
      const bytes = parts.join(fields.uploadId)
      return { url: urls.set(md5(bytes), store(bytes)).get(md5(bytes)) }
    },
  })
}

/** Resumable sessions with 308 and `Range`. It keeps at most `most` bytes of a request. */
export function startContentRange({ most = Infinity } = {}) {
  const routes = {
    'POST /api/sessions'({ fields }) {
      const path = `/api/sessions/${randomUUID()}`
      let held = Buffer.alloc(0)
      let url
      routes[`PUT ${path}`] = ({ headers, part }, store) => {
        const [, start, end, size] = /^bytes (?:(\d+)-(\d+)|\*)\/(\d+)$/.exec(headers['content-range'])
        assert.equal(Number(size), fields.size)
        if (start) {
          assert.deepEqual([Number(start), end - start + 1], [held.length, part.bytes.length])
          held = Buffer.concat([held, part.bytes.subarray(0, most)])
        }
        if (held.length === fields.size) {
          url ??= store(held)
          return { url }
        }
        return status(308, '', held.length ? { Range: `bytes=0-${held.length - 1}` } : {})
      }
      return status(201, '', { Location: path })
    },
  }
  return startBackEnd(routes)
}
