import assert from 'node:assert/strict'
import { md5 } from '../files'
import { createParts, startBackEnd } from './back-end'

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
