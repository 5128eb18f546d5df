import assert from 'node:assert/strict'
import { createParts, startBackEnd } from './back-end'

/** Keeps parts by file name, merges by itself, and speaks JSON-RPC. */
export function startWebUploader() {
  const parts = createParts()
  return startBackEnd({
    'POST /upload'({ fields: { name, chunk = 0, chunks = 1 }, part }, store) {
      assert.equal(part.field, 'file')
      parts.put(name, chunk, part.bytes)
      const url = parts.numbers(name).length >= chunks ? store(parts.join(name)) : undefined
      return { jsonrpc: '2.0', result: null, id: 'id', url }
    },
  })
}

/** The Java variant: it appends each chunk to its guid's file, and answers with nothing. */
export function startGuidUploader() {
  const parts = createParts()
  return startBackEnd({
    'POST /upload'({ fields: { guid, chunk = 0 }, part }) {
      assert.equal(part.field, 'upload')
      assert.equal(Number(chunk), parts.numbers(guid).length)
      parts.put(guid, chunk, part.bytes)
    },

    'POST /merge'({ type, fields: { guid, chunks } }, store) {
      assert.equal(type, 'application/x-www-form-urlencoded')
      assert.equal(Number(chunks), parts.numbers(guid).length)
      store(parts.join(guid))
    },
  })
}
