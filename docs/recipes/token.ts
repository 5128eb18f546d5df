import { defineTransport } from 'element-plus-chunked-upload'

export const tokenTransport = defineTransport({
  id: '/api/token',
  // The server knows chunks by index alone, so every visit must cut the file alike.
  fitChunkSize: () => 2 * 1024 ** 2,

  async check({ file, request }) {
    const { data } = await request({ method: 'GET', url: '/api/token', params: { token: await file.hash() } })
    if (data.url) return { duplicate: true, result: { url: data.url, response: data } }
    return { uploaded: data.indexes }
  },

  async sendChunk({ file, chunk, request }) {
    await request({
      url: '/api/token',
      form: { file: chunk.blob, token: await file.hash(), index: chunk.index },
    })
  },

  async merge({ file, chunkCount, request }) {
    const form = { type: 'merge', token: await file.hash(), chunkCount, filename: file.name }
    const { data } = await request({ url: '/api/token', form })
    if (!data.url) throw new Error('No address')
    return { url: data.url, response: data }
  },
})
