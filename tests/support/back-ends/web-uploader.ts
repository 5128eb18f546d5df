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

/** Keeps parts by name, merges once it has every number, and names the file only with `tells`. */
export async function startPartsByName({ tells } = {}) {
  const parts = new Map()
  const server = await startBackEnd({
    'POST /upload'({ fields: { name, chunk = 0, chunks = 1 }, part }, store) {
      parts.set(`${name}_${chunk}`, part.bytes)
      const keys = Array.from({ length: chunks }, (_, index) => `${name}_${index}`)
      const url =
        keys.every((key) => parts.has(key)) && store(Buffer.concat(keys.map((key) => parts.get(key))))
      if (url) keys.forEach((key) => parts.delete(key))
      return { jsonrpc: '2.0', result: null, id: 'id', ...(tells && url && { url }) }
    },
  })
  return Object.assign(server, { parts })
}

/** Appends each chunk to the file of its name, which it never empties, and keeps that after the last. */
export function startAppender() {
  const partial = new Map()
  return startBackEnd({
    'POST /upload'({ fields: { name, chunk = 0, chunks = 1 }, part }, store) {
      partial.set(name, Buffer.concat([partial.get(name) ?? Buffer.alloc(0), part.bytes]))
      if (Number(chunk) === chunks - 1) {
        store(partial.get(name))
        partial.delete(name)
      }
      return { jsonrpc: '2.0', result: null, id: 'id' }
    },
  })
}

/** The latest file that such a server has under the name of an entry of `v-model`, in `folder` if given, and the request that made it. */
export function storedUnder({ files, finishers }, { id, name }, folder) {
  const index = finishers.findLastIndex(
    ({ fields }) => fields.name === (id ?? name) && (!folder || Number(fields.folder) === folder),
  )
  return { bytes: files[index], fields: finishers[index]?.fields }
}
