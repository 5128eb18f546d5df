import axios from 'axios'
import { useChunkedUpload } from 'element-plus-chunked-upload'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { clientOf } from '../support/client'
import { KiB, md5, MiB, randomBytes } from '../support/files'
import { gzipClientOf, textOf } from '../support/gzip'
import { serverProcess } from '../support/server-process'

test(
  'a server that is killed again and again keeps what it acknowledged, and the file ends right',
  { tags: ['slow'] },
  async () => {
    const server = await serverProcess()
    const action = await server.start()
    const bytes = randomBytes(24 * MiB)
    let acknowledged = 0
    const lost = []
    const client = axios.create()
    client.interceptors.response.use((response) => {
      const { ranges } = response.data
      const held = ranges ? (ranges[0]?.[1] ?? 0) : acknowledged
      if (held < acknowledged) lost.push(acknowledged - held)
      acknowledged = held
      return response
    })
    const { add, tasks } = useChunkedUpload({ action, axios: client, chunkSize: 256 * KiB, retries: 10 })
    add(new File([bytes], 'a.bin'))

    for (const point of [1, 4, 8, 12, 16, 20]) {
      while (acknowledged < point * MiB) await sleep(1)
      await sleep(point % 7)
      await server.kill()
      expect(tasks.value[0].status).toBe('uploading')
      await server.start()
    }
    await expect.poll(() => tasks.value[0].status).toBe('success')
    expect(lost).toEqual([])
    expect(md5((await clientOf(action).download(tasks.value[0].result.id)).bytes)).toBe(md5(bytes))
  },
)

test('a kill during a merge leaves the upload or the file, whole', { tags: ['slow'] }, async () => {
  const server = await serverProcess()
  const ann = clientOf(await server.start())
  for (let delay = 0; delay < 12; delay++) {
    const bytes = randomBytes(100 * KiB, delay)
    const { id } = await ann.open(bytes)
    await ann.put(id, bytes)
    await Promise.all([ann.merge(id, bytes).catch(() => undefined), sleep(delay).then(server.kill)])
    await server.start()
    expect(md5((await ann.download((await ann.merge(id, bytes)).id)).bytes)).toBe(md5(bytes))
  }
})

test(
  'a compressed chunk that the disk cannot take gets no-space, and counts for nothing',
  { tags: ['slow'] },
  async () => {
    const server = await serverProcess()
    const ann = gzipClientOf(await server.start(2 * 1100))
    const bytes = textOf(8 * MiB)
    const { id } = await ann.open(bytes)
    await ann.putCompressed(id, bytes, 0, MiB)
    expect(await ann.putCompressed(id, bytes, MiB)).toMatchObject({ status: 507, code: 'no-space' })

    await server.kill()
    await server.start()
    expect((await ann.open(bytes)).ranges).toEqual([[0, MiB]])
    await ann.putCompressed(id, bytes, MiB)
    expect(md5((await ann.download((await ann.merge(id, bytes)).id)).bytes)).toBe(md5(bytes))
  },
)

test('a disk that takes no more gives no-space, and Retry goes on from what was acknowledged', async () => {
  const server = await serverProcess()
  const action = await server.start(2 * 1100)
  const bytes = randomBytes(2 * MiB)
  const offsets = []
  const client = axios.create()
  client.interceptors.request.use((config) => {
    offsets.push(...(/(?<=offset=)\d+/.exec(config.url) ?? []))
    return config
  })
  const { add, tasks } = useChunkedUpload({ action, axios: client, chunkSize: MiB })
  add(new File([bytes], 'a.bin'))
  await expect.poll(() => tasks.value[0].error?.code).toBe('no-space')

  await server.kill()
  await server.start()
  tasks.value[0].retry()
  await expect.poll(() => tasks.value[0].status).toBe('success')
  expect(offsets.map(Number)).toEqual([0, MiB, MiB])
  expect(md5((await clientOf(action).download(tasks.value[0].result.id)).bytes)).toBe(md5(bytes))
})
