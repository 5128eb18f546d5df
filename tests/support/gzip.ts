import { gzipSync } from 'node:zlib'
import { randomBytes } from './files'
import { frameOf, groupClientOf } from './groups'

/** Bytes that gzip makes about half as long. */
export function textOf(size, seed) {
  return Buffer.from(randomBytes(Math.ceil(size / 2), seed).toString('hex')).subarray(0, size)
}

/** The bare client, with the two `/gzip` routes. `putGzip` and `postGzip` send a body as it is given. */
export function gzipClientOf(action, user) {
  const client = groupClientOf(action, user)
  const type = { 'content-type': 'application/octet-stream' }
  const putGzip = (id, body, size, offset = 0) =>
    client.call('PUT', `/uploads/${id}/gzip?offset=${offset}&size=${size}`, body, type)
  const postGzip = (body, size) => client.call('POST', `/uploads/group/send/gzip?size=${size}`, body, type)
  return {
    ...client,
    putGzip,
    postGzip,
    putCompressed: (id, bytes, start = 0, end = bytes.length) =>
      putGzip(id, gzipSync(bytes.subarray(start, end)), end - start, start),
    async sendCompressed(members) {
      const frame = frameOf(members)
      return (await postGzip(gzipSync(frame), frame.length)).files
    },
  }
}
