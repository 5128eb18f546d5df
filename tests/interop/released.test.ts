import * as client from 'element-plus-chunked-upload'
import * as server from 'element-plus-chunked-upload/server'
import { beforeAll, expect, test } from 'vitest'
import { KiB, md5, randomBytes, tempFolder } from '../support/files'
import { released } from '../support/released'
import { listen } from '../support/server'

const releases = { current: { client, server } }
beforeAll(async () => void (releases.released = await released()), 300_000)

test.for([
  ['released', 'current'],
  ['current', 'released'],
])('the %s client uploads to the %s server', async ([from, to]) => {
  const action = await listen(
    releases[to].server.createUploadHandler({ directory: tempFolder(), owner: () => 'ann' }),
  )
  const contents = [0, 10, 300 * KiB].map((size) => randomBytes(size, size))
  const { add, tasks } = releases[from].client.useChunkedUpload({
    action,
    multiple: true,
    chunkSize: '100KB',
  })
  add(contents.map((bytes, n) => new File([bytes], `${n}.bin`)))
  await expect.poll(() => tasks.value.map(({ status }) => status)).toEqual(contents.map(() => 'success'))
  for (const [n, { result }] of tasks.value.entries())
    expect(md5(Buffer.from(await (await fetch(result.url)).arrayBuffer()))).toBe(md5(contents[n]))
})
