import axios from 'axios'
import { defineTransport } from 'element-plus-chunked-upload'

export const sequenceTransport = defineTransport({
  // The server joins all shards of a hash, so every visit must cut the file alike.
  fitChunkSize: () => 5 * 1024 ** 2,

  async sendChunk({ file, chunk, request }) {
    const form = { file: chunk.blob, hash: await file.hash(), shardSize: chunk.nominalSize, seq: chunk.index }
    await request({ url: '/api/shard', form })
  },

  async merge({ file, request }) {
    const { data } = await request({
      url: '/api/merge',
      data: { fileName: file.name, hash: await file.hash() },
    })
    if (!data.data?.url) throw new Error('No address')
    return { url: data.data.url, response: data }
  },
})

/** For `before-upload`: text refuses the file, and is shown. */
export async function checkDiskSpace(file: File): Promise<string | undefined> {
  const { data } = await axios.get<{ code: number; data: { mount: string; freeGB: number }[] }>('/api/disks')
  if (data.code !== 200) return 'The free space could not be checked'
  if (!data.data.some(({ freeGB }) => freeGB * 1024 ** 3 > file.size))
    return `No disk has room for ${file.name}`
}
