import { defineTransport } from 'element-plus-chunked-upload'
import { beforeEach, expect, test, vi } from 'vitest'
import { contentRangeTransport } from '../../docs/recipes/content-range'
import { uploadIdTransport } from '../../docs/recipes/upload-id'
import { stallAfter, status } from '../support/back-ends/back-end'
import { startContentRange, startUploadId } from '../support/back-ends/recipes'
import { md5 } from '../support/files'
import { fileOf, headless, hurry, stubStorage } from '../support/headless'

let storage
beforeEach(() => {
  storage = stubStorage()
  hurry()
})

async function expectStored(server, transport, file, props) {
  const upload = headless({ transport, requestConfig: { baseURL: server.url }, ...props })
  upload.add(file)
  await upload.submit()
  expect(upload.errors).toEqual([])
  expect(md5(await server.download(upload.model.value[0].url))).toBe(md5(file.bytes))
}

test.for([0, 1, 1000, 2500])(
  'the server dictates the size of %i bytes in parts, over chunk-size',
  async (size) => {
    const server = await startUploadId({ partSize: 1000 })
    await expectStored(server, uploadIdTransport, fileOf('a', size), { chunkSize: 300, concurrency: 3 })
    expect(server.chunks()).toHaveLength(Math.ceil(size / 1000) || 1)
  },
)

test(
  'the parts of an upload that the server has forgotten are not sent to the next',
  { tags: ['slow'] },
  async () => {
    const server = await startUploadId({ partSize: 10 })
    const file = fileOf('a', 2500)
    const stalled = stallAfter(server, 150)
    const before = headless({ transport: uploadIdTransport, requestConfig: { baseURL: server.url } })
    before.add(file)
    const { uploadId } = (await stalled).fields
    before.close()
    server.intercept = (call, pass) => (call.fields.uploadId === uploadId ? status(404) : pass())
    await expectStored(server, uploadIdTransport, file)
    expect(server.chunks().map(({ fields }) => Number(fields.partNumber))).toEqual([
      151,
      ...Array.from({ length: 250 }, (_, n) => n + 1),
    ])
    expect(Object.keys(storage)).toEqual([])
  },
)

test('of ten thousand parts, a save writes at most a hundred, and all come back', async () => {
  const writes = vi.spyOn(Object.getPrototypeOf(storage), 'setItem')
  let merged
  const transport = defineTransport({
    check: ({ saved, parts }) => ({ session: 's', chunkSize: saved ? 7 : 1, uploaded: Object.keys(parts) }),
    sendChunk: ({ chunk }) => ({ part: `etag ${chunk.index}` }),
    merge: ({ parts }) =>
      new Promise(() => {
        merged = parts
      }),
  })
  for (const visit of [1, 2]) {
    merged = undefined
    const upload = headless({ transport })
    upload.add(fileOf('a', 10_000))
    await expect.poll(() => merged, `visit ${visit}`).toBeDefined()
    upload.close()
    expect(Object.values(merged)).toEqual(Array.from({ length: 10_000 }, (_, n) => `etag ${n}`))
  }
  expect(writes.mock.calls.length).toBeLessThan(10_010)
  expect(Math.max(...writes.mock.calls.map(([, value]) => value.length))).toBeLessThan(2500)
})

test('a chunk size that is none is an error that names it', async () => {
  const upload = headless({ transport: { check: () => ({ chunkSize: 'big' }), sendChunk: () => ({}) } })
  upload.add(fileOf('a', 10))
  await upload.submit()
  expect(upload.errors[0].message).toContain('"chunkSize" from check')
})

test.for([0, 2500])(
  'the Content-Range recipe stores %i bytes on a server that keeps a part of each request',
  async (size) => {
    await expectStored(await startContentRange({ most: 700 }), contentRangeTransport, fileOf('a', size))
  },
)
