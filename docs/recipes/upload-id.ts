import { defineTransport } from 'element-plus-chunked-upload'

export const uploadIdTransport = defineTransport<string, string>({
  id: '/api/multipart',

  async check({ file, saved, parts, request }) {
    if (saved) return { session: saved, uploaded: Object.keys(parts).map(Number) }
    const described = { name: file.name, size: file.size, hash: await file.hash() }
    const { data } = await request({ url: '/api/multipart/init', data: described })
    if (data.url) return { duplicate: true, result: { url: data.url, response: data } }
    return { session: data.uploadId, chunkSize: data.partSize }
  },

  async sendChunk({ chunk, session, request }) {
    const form = { uploadId: session, partNumber: chunk.index + 1, file: chunk.blob }
    return { part: (await request({ url: '/api/multipart/part', form })).data.etag }
  },

  async merge({ session, parts, request }) {
    const list = Object.entries(parts).map(([index, etag]) => ({ partNumber: Number(index) + 1, etag }))
    const { data } = await request({
      url: '/api/multipart/complete',
      data: { uploadId: session, parts: list },
    })
    if (!data.url) throw new Error('No address')
    return { url: data.url, response: data }
  },
})
