import assert from 'node:assert/strict'
import { createParts, startBackEnd, status } from './back-end'

/**
 * A back end for simple-uploader.js, flow.js or Resumable.js, at `/upload` and `/merge`.
 * `list` names the field in which one GET lists the chunks. Without it a GET is about one chunk, and
 * `missing` is the status for "no". With `needMerge` it waits for a merge request, which with
 * `strict` it refuses while chunks are missing.
 */
export function startSimpleUploader({
  dialect = 'simple',
  forceChunkSize,
  list,
  missing = 204,
  needMerge,
  strict,
} = {}) {
  const parts = createParts()
  const finished = new Map()
  const read = (fields) => (name) =>
    fields[dialect === 'simple' ? name : dialect + name[0].toUpperCase() + name.slice(1)]

  function merge(identifier, store) {
    const url = store(parts.join(identifier))
    finished.set(identifier, { url, id: finished.size + 1 })
    return { code: 200, data: finished.get(identifier) }
  }

  function validate(field, part) {
    const [number, size, total] = ['chunkNumber', 'chunkSize', 'totalSize'].map(field).map(Number)
    const count = Math.max(1, (forceChunkSize ? Math.ceil : Math.floor)(total / size))
    assert.equal(Number(field('totalChunks')), count)
    assert.ok(number >= 1 && number <= count)
    assert.equal(part.bytes.length, number < count ? size : total - (count - 1) * size)
    assert.equal(part.bytes.length, Number(field('currentChunkSize')))
    assert.equal(part.name, field('filename'))
    return count
  }

  return startBackEnd({
    'GET /upload'({ query }) {
      const field = read(query)
      const numbers = parts.numbers(field('identifier'))
      const file = finished.get(field('identifier'))
      if (list) return { code: 200, data: { skipUpload: Boolean(file), [list]: numbers, ...file } }
      return numbers.includes(Number(field('chunkNumber'))) ? 'found' : status(missing)
    },

    'POST /upload'({ fields, query, part }, store) {
      const field = read(dialect === 'resumable' ? query : fields)
      const count = validate(field, part)
      parts.put(field('identifier'), field('chunkNumber'), part.bytes)
      const complete = parts.numbers(field('identifier')).length >= count
      if (needMerge) return { needMerge: complete }
      return complete ? merge(field('identifier'), store) : { code: 200, data: null }
    },

    'POST /merge'({ fields }, store) {
      const field = read(fields)
      if (strict) assert.equal(parts.numbers(field('identifier')).length, field('totalChunks'))
      return merge(field('identifier'), store)
    },
  })
}
