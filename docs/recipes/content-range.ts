import { defineTransport, UploadError, type TransportRequest } from 'element-plus-chunked-upload'

async function put(request: TransportRequest, url: string, range: string, blob?: Blob) {
  const headers = { 'Content-Range': `bytes ${range}` }
  const validateStatus = (status: number): boolean => status < 300 || status === 308
  const answer = await request({ method: 'PUT', url, headers, data: blob, withData: false, validateStatus })
  if (answer.status === 308) return { held: Number(answer.headers.range?.split('-')[1] ?? -1) + 1 }
  if (!answer.data.url) throw new Error('No address')
  return { held: Infinity, result: { url: answer.data.url, response: answer.data } }
}

export const contentRangeTransport = defineTransport<string>({
  id: '/api/sessions',
  chunkSize: { min: '8MB', max: '8MB' }, // as a range, so that a chunk can start at any byte
  maxConcurrency: 1,

  async check({ file: { name, size }, saved, request }) {
    const session = saved ?? (await request({ url: '/api/sessions', data: { name, size } })).headers.location!
    const { held, result } = await put(request, session, `*/${size}`)
    return { session, uploaded: [[0, held]], result }
  },

  async sendChunk({ file, chunk: { start, end, blob }, session, request }) {
    const { held, result } = await put(request, session, `${start}-${end - 1}/${file.size}`, blob)
    if (held < end) throw new UploadError('network') // tried again, from what the server holds
    return result
  },
})
