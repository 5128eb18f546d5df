import { createUploadHandler } from 'element-plus-chunked-upload/server'
import express from 'express'
import { once } from 'node:events'
import { constants, gzipSync } from 'node:zlib'
import { describe, expect, test, vi } from 'vitest'
import { md5, randomBytes, tempFolder } from '../support/files'
import { frameOf, memberOf, some } from '../support/groups'
import { gzipClientOf, textOf } from '../support/gzip'
import { closing, listed, listen, quietLogger, startServer, storedPaths } from '../support/server'

const HEADER_BYTES = 10
const EMPTY_BLOCK = Buffer.from([0, 0, 0, 255, 255])

async function start() {
  const logger = quietLogger()
  const server = await startServer({ logger })
  return { server, logger, client: gzipClientOf(server.action) }
}

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)))
const flipped = (body, fromEnd) => body.map((byte, at) => (at === body.length - fromEnd ? byte ^ 1 : byte))

function padded(body, length) {
  const blocks = Buffer.alloc(length * EMPTY_BLOCK.length, EMPTY_BLOCK)
  return join(body.subarray(0, HEADER_BYTES), blocks, body.subarray(HEADER_BYTES))
}

function named(body, length) {
  const header = Buffer.from(body.subarray(0, HEADER_BYTES))
  header[3] = 8
  return join(header, 'n'.repeat(length), [0], body.subarray(HEADER_BYTES))
}

/** For each bad body: how it is made of the right bytes, and what its error says. */
const BAD_BODIES = {
  'is not gzip': [(bytes) => bytes, 'damaged'],
  'is empty': [() => Buffer.alloc(0), 'damaged'],
  'has a wrong CRC': [(bytes) => flipped(gzipSync(bytes), 8), 'damaged'],
  'lacks its last byte': [(bytes) => gzipSync(bytes).subarray(0, -1), 'damaged'],
  'lacks its last block': [(bytes) => gzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }), 'damaged'],
  'gives a byte too few': [(bytes) => gzipSync(bytes.subarray(0, -1)), 'but its "size" is'],
  'gives a byte too many': [(bytes) => gzipSync(join(bytes, 'x')), 'more than its "size"'],
  'goes on with text': [(bytes) => join(gzipSync(bytes), 'text'), 'damaged'],
  'goes on with a zero': [(bytes) => join(gzipSync(bytes), [0]), 'goes on'],
  'goes on with a zero and a copy': [(bytes) => join(gzipSync(bytes), [0], gzipSync(bytes)), 'goes on'],
  'goes on with an empty member': [(bytes) => join(gzipSync(bytes), gzipSync('')), 'goes on'],
  'has two members': [
    (bytes) => join(gzipSync(bytes.subarray(0, 9)), gzipSync(bytes.subarray(9))),
    'goes on',
  ],
  'is mostly empty blocks': [(bytes) => padded(gzipSync(bytes), bytes.length), 'too long'],
  'is mostly a name': [(bytes) => named(gzipSync(bytes), 2 * bytes.length), 'too long'],
}

test('each response to an opening offers gzip', async () => {
  const { client } = await start()
  const bytes = randomBytes(10)
  expect(await client.open(bytes)).toMatchObject({ compression: ['gzip'] })
  await client.upload(bytes)
  expect(await client.open(bytes)).toMatchObject({ needsHash: true, compression: ['gzip'] })
})

test('compressed and plain chunks make one file, also where they overlap', async () => {
  const { server, client } = await start()
  const bytes = join(textOf(700_000), Buffer.alloc(900_000), randomBytes(400_000))
  const { id } = await client.open(bytes, { hash: md5(bytes), key: 'k' })
  expect((await client.put(id, bytes, 100, 200)).ranges).toEqual([[100, 200]])
  expect((await client.putCompressed(id, bytes, 0, 0)).ranges).toEqual([[100, 200]])
  expect((await client.putCompressed(id, bytes, 0, 1_600_000)).ranges).toEqual([[0, 1_600_000]])
  const { file } = await client.putCompressed(id, bytes, 1_600_000)
  expect(md5(await server.download(file.url))).toBe(md5(bytes))
})

test('a compressed group makes its files', async () => {
  const { server, client } = await start()
  const members = [0, 1, 300_000, 7].map((size, n) => memberOf(`k${n}`, textOf(size)))
  const entries = await client.sendCompressed(members)
  for (const [n, { hash }] of members.entries())
    expect(md5(await server.download(entries[n].file.url))).toBe(hash)
})

test('a stream may have a name and some empty blocks', async () => {
  const { client } = await start()
  const bytes = randomBytes(100)
  const { id } = await client.open(bytes)
  expect((await client.putGzip(id, named(padded(gzipSync(bytes), 20), 255), 100)).ranges).toEqual([[0, 100]])
})

describe.each(Object.entries(BAD_BODIES))('a body that %s', (_, [spoil, words]) => {
  const refusal = { status: 400, code: 'bad-request', message: expect.stringContaining(words) }

  test('adds no range, and is refused also when its range is held', async () => {
    const { server, client, logger } = await start()
    const [bytes, other] = [textOf(20_000, 'right'), textOf(20_000, 'wrong')]
    const { id } = await client.open(bytes)
    expect(await client.putGzip(id, spoil(other), bytes.length)).toMatchObject(refusal)
    expect(await client.open(bytes)).toMatchObject({ id, ranges: [] })

    await client.putCompressed(id, bytes)
    expect(await client.putGzip(id, spoil(other), bytes.length)).toMatchObject(refusal)
    const { url } = await client.merge(id, bytes)
    expect(md5(await server.download(url))).toBe(md5(bytes))
    expect(logger.lines).toEqual([])
  })

  test('leaves nothing of its group', async () => {
    const { server, client } = await start()
    const frame = frameOf(['a', 'b'].map((key) => memberOf(key, textOf(10_000, key))))
    expect(await client.postGzip(spoil(frame), frame.length)).toMatchObject(refusal)
    expect(await listed(server.handler.files)).toEqual([])
    expect(storedPaths(server.directory)).toEqual(['format.json'])
  })
})

test.each(['', 'size=', 'size=3&size=3', 'size=-3', 'size=3.0', 'size=0x3', `size=${'9'.repeat(16)}`])(
  'the query "%s" is refused',
  async (query) => {
    const { client } = await start()
    const { id } = await client.open(Buffer.from('abc'))
    const refusal = { status: 400, message: '"size" must be a whole number of bytes' }
    const send = (method, path) =>
      client.call(method, path + query, gzipSync('abc'), { 'content-type': 'application/octet-stream' })
    expect(await send('PUT', `/uploads/${id}/gzip?offset=0&`)).toMatchObject(refusal)
    expect(await send('POST', '/uploads/group/send/gzip?')).toMatchObject(refusal)
  },
)

test('"size" has the limits of a plain body', async () => {
  const { client } = await start()
  const { id } = await client.open(Buffer.from('abc'))
  const body = gzipSync('abcd')
  const tooLarge = { status: 413, code: 'chunk-too-large' }
  expect((await client.putGzip(id, body, 4)).message).toBe("The chunk goes past the file's 3 bytes")
  expect(await client.putGzip(id, body, 2 ** 30 + 1)).toMatchObject(tooLarge)
  expect(await client.postGzip(body, 2 ** 24 + 1)).toMatchObject(tooLarge)
})

test('the error comes before the body has ended, and the connection serves the next request', async () => {
  const { client } = await start()
  const { id } = await client.open(Buffer.alloc(100_000))
  const bomb = gzipSync(Buffer.alloc(2 ** 20))
  const rest = Buffer.alloc(2 ** 22)
  const { socket, status } = client.begin(`PUT /uploads/${id}/gzip?offset=0&size=100000`, {
    'Content-Length': bomb.length + rest.length,
  })
  socket.write(bomb)
  expect(await status).toBe(400)

  const responses = []
  socket.on('data', (text) => responses.push(text))
  socket.write(rest)
  socket.write(`DELETE /api/upload/uploads/${id} HTTP/1.1\r\nHost: test\r\nConnection: close\r\n\r\n`)
  await once(socket, 'close')
  expect(responses.join('')).toContain('HTTP/1.1 204')
})

describe('a chunk whose CRC has not come', () => {
  async function sendAllButCrc() {
    const { server, client, logger } = await start()
    const bytes = textOf(2 ** 21)
    const { id } = await client.open(bytes, { hash: md5(bytes), key: 'k' })
    const body = gzipSync(Buffer.alloc(bytes.length, 'wrong'))
    const request = client.begin(`PUT /uploads/${id}/gzip?offset=0&size=${bytes.length}`, {
      'Content-Length': body.length,
    })
    request.socket.write(body.subarray(0, -8))
    const partSize = () => server.partialFiles().find(({ path }) => path.endsWith('.part')).size
    await vi.waitUntil(partSize, { timeout: 10_000 })

    async function expectRetryToWork() {
      const { file } = await client.putCompressed(id, bytes)
      expect(md5(await server.download(file.url))).toBe(md5(bytes))
      expect(logger.lines).toEqual([])
    }
    return { ...request, expectRetryToWork }
  }

  test('counts for nothing when its client leaves', { tags: ['slow'] }, async () => {
    const { socket, expectRetryToWork } = await sendAllButCrc()
    socket.destroy()
    await expectRetryToWork()
  })

  test('gives way to its retry', { tags: ['slow'] }, async () => {
    const { status, expectRetryToWork } = await sendAllButCrc()
    await expectRetryToWork()
    expect(await status).toBe('closed')
  })
})

test('a body that express.raw has read is inflated too', async () => {
  const handler = closing(createUploadHandler({ directory: tempFolder(), owner: () => 'ann' }))
  const app = express().use(express.raw({ limit: '1mb' }), handler)
  const client = gzipClientOf(await listen(app))
  const bytes = textOf(600_000)
  const { id } = await client.open(bytes, { hash: md5(bytes), key: 'k' })
  expect(await client.putGzip(id, join(gzipSync(bytes), [0]), bytes.length)).toMatchObject({ status: 400 })
  const { file } = await client.putCompressed(id, bytes)
  expect(md5((await client.download(file.id)).bytes)).toBe(md5(bytes))

  const members = some(1)
  const [entry] = await client.sendCompressed(members)
  expect((await client.download(entry.file.id)).bytes).toEqual(members[0].bytes)
})
