import { defineTransport, type TransportFile } from 'element-plus-chunked-upload'

const partName = async (file: TransportFile, index: number): Promise<string> =>
  `${await file.hash()}_${index + 1}.${/\.(\w+)$/.exec(file.name)?.[1] ?? 'bin'}`

export const namedPartsTransport = defineTransport({
  id: '/upload_chunk',
  // At most 20 parts, and the same ones on every visit.
  fitChunkSize: (_wanted, fileSize) => Math.max(100 * 1024, Math.ceil(fileSize / 20)),

  async check({ file, chunkCount, request }) {
    const { data } = await request({ method: 'GET', url: '/uploaded', params: { hash: await file.hash() } })
    const names = await Promise.all(Array.from({ length: chunkCount }, (_, index) => partName(file, index)))
    return { uploaded: names.flatMap((name, index) => (data.filelist.includes(name) ? [index] : [])) }
  },

  async sendChunk({ file, chunk, request }) {
    await request({
      url: '/upload_chunk',
      form: { file: chunk.blob, filename: await partName(file, chunk.index) },
    })
  },

  async merge({ file, chunkCount, request }) {
    const fields = new URLSearchParams({ hash: await file.hash(), count: String(chunkCount) })
    const { data } = await request({ url: '/upload_merge', data: fields })
    if (!data.serverPath) throw new Error('No address')
    return { url: data.serverPath, response: data }
  },
})
