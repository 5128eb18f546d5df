import { createUploadHandler } from 'element-plus-chunked-upload/server'
import { readFileSync, statfsSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { clientOf } from '../support/client'
import { KiB, md5, MiB, randomBytes } from '../support/files'
import { startServer, storedPaths } from '../support/server'

const BYTES = randomBytes(300 * KiB)
const JUNK = Buffer.alloc(BYTES.length, 1)

async function setUp(options) {
  const server = await startServer(options)
  return { server, ann: clientOf(server.action), bob: clientOf(server.action, 'bob') }
}

describe('chunks and merges', () => {
  test('content in the opening request is verified like any other', async () => {
    const { server, ann } = await setUp()
    const bytes = Buffer.from('small')
    const inline = { hash: md5(bytes), key: 'k', content: bytes.toString('base64') }
    expect((await ann.open(bytes, { ...inline, content: btoa('other') })).code).toBe('corrupt')
    expect((await ann.open(bytes, { ...inline, content: btoa('too long') })).status).toBe(400)
    expect((await ann.open(bytes, { ...inline, key: undefined })).status).toBe(400)
    expect(server.storedFiles()).toEqual([])

    const { file } = await ann.open(bytes, inline)
    expect((await ann.download(file.id)).bytes).toEqual(bytes)
    expect((await ann.open(bytes, inline)).file).toEqual(file)
    expect(await ann.open(bytes, { ...inline, key: 'another' })).not.toHaveProperty('file')
  })

  test('come in any order, overlap and repeat, also across a restart', async () => {
    const { server, ann } = await setUp()
    const { id } = await ann.open(BYTES)
    await ann.put(id, BYTES, 1000, 2000)
    await ann.put(id, BYTES, 0, 10)
    expect(await ann.merge(id, BYTES)).toMatchObject({ status: 409, code: 'incomplete' })
    server.restart()
    expect(await ann.open(BYTES)).toMatchObject({
      id,
      ranges: [
        [0, 10],
        [1000, 2000],
      ],
    })
    await Promise.all([0, 5, 1500, 0].map((start) => ann.put(id, BYTES, start)))

    const merges = await Promise.all([1, 2, 3].map(() => ann.merge(id, BYTES)))
    server.restart()
    merges.push(await ann.merge(id, BYTES))
    expect(new Set(merges.map((file) => file.id)).size).toBe(1)
    expect(md5((await ann.download(merges[0].id)).bytes)).toBe(md5(BYTES))
    expect([server.storedFiles().length, server.partialFiles()]).toEqual([1, []])
  })

  test('nothing changes acknowledged bytes or a finished file', async () => {
    const { ann } = await setUp()
    const { id } = await ann.open(BYTES)
    await ann.put(id, BYTES)
    await ann.put(id, JUNK)
    const late = ann.begin(`PUT /uploads/${id}?offset=0`, { 'Content-Length': JUNK.length })
    late.socket.write(JUNK.subarray(0, 100))
    await sleep(50)
    const file = await ann.merge(id, BYTES)
    late.socket.write(JUNK.subarray(100))
    await late.status
    expect((await ann.put(id, JUNK)).status).toBe(404)
    expect(await ann.merge(id, JUNK)).toMatchObject({ status: 409, code: 'conflict' })
    expect(md5((await ann.download(file.id)).bytes)).toBe(md5(BYTES))
  })

  test('half a chunk counts for nothing, and its silent sender gives way to the retry', async () => {
    const { ann } = await setUp()
    const big = randomBytes(5 * MiB)
    const { id } = await ann.open(big)
    const silent = ann.begin(`PUT /uploads/${id}?offset=0`, { 'Content-Length': big.length })
    silent.socket.write(Buffer.alloc(3 * MiB))
    await sleep(200)
    expect((await ann.open(big)).ranges).toEqual([])
    expect((await ann.put(id, big)).ranges).toEqual([[0, big.length]])
    expect(await silent.status).toBe('closed')
    expect(md5((await ann.download((await ann.merge(id, big)).id)).bytes)).toBe(md5(big))
  })

  test('a chunk may come without a length, but not run past the file', async () => {
    const { ann } = await setUp()
    const bytes = Buffer.from('abcdef')
    const { id } = await ann.open(bytes)
    const send = (offset, text) => {
      const { socket, status } = ann.begin(`PUT /uploads/${id}?offset=${offset}`, {
        'Transfer-Encoding': 'chunked',
      })
      socket.write(`${text.length}\r\n${text}\r\n0\r\n\r\n`)
      return status
    }
    expect([await send(0, 'abc'), await send(3, 'xxxx'), await send(3, 'def')]).toEqual([200, 400, 200])
    expect((await ann.download((await ann.merge(id, bytes)).id)).bytes).toEqual(bytes)
  })

  test('a wrong hash stores nothing', async () => {
    const { server, ann } = await setUp()
    const { id } = await ann.open(BYTES)
    await ann.put(id, JUNK)
    expect(await ann.merge(id, BYTES)).toMatchObject({ status: 422, code: 'corrupt' })
    expect(storedPaths(server.directory)).toEqual(['format.json'])
  })

  test('onComplete is called until it has succeeded, and its errors stay on the server', async () => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => undefined)
    const onComplete = vi.fn().mockRejectedValueOnce(new Error('at /srv/secret'))
    onComplete.mockImplementation(({ location }) => md5(readFileSync(location)))
    const { ann } = await setUp({ onComplete })
    const { id } = await ann.open(BYTES)
    await ann.put(id, BYTES)
    expect((await ann.merge(id, BYTES)).bytes.toString()).toBe(
      '{"code":"server","message":"Internal server error"}',
    )
    expect((await ann.merge(id, BYTES)).result).toBe(md5(BYTES))
    expect((await ann.merge(id, BYTES)).result).toBe(md5(BYTES))
    expect(onComplete).toHaveBeenCalledTimes(2)
    expect(log).toHaveBeenCalledOnce()
    log.mockRestore()
  })

  test('a slow merge answers 202 until it is done', { tags: ['slow'] }, async () => {
    const { ann } = await setUp({ onComplete: () => sleep(11_000, 'done') })
    const { id } = await ann.open(BYTES)
    await ann.put(id, BYTES)
    expect((await ann.merge(id, BYTES)).status).toBe(202)
    expect(await ann.merge(id, BYTES)).toMatchObject({ status: 200, result: 'done' })
  })
})

describe('storage', () => {
  test('content goes with the last file that uses it', async () => {
    const { server, ann } = await setUp()
    const lookalike = Buffer.concat([BYTES.subarray(0, -1), Buffer.from('x')])
    const [first, second, third] = [
      await ann.upload(BYTES),
      await ann.upload(BYTES),
      await ann.upload(lookalike),
    ]
    expect(await ann.open(BYTES)).toMatchObject({ needsHash: true })
    await ann.call('DELETE', `/files/${first.id}`)
    expect([(await ann.download(first.id)).status, md5((await ann.download(second.id)).bytes)]).toEqual([
      404,
      md5(BYTES),
    ])
    await ann.call('DELETE', `/files/${second.id}`)
    expect(md5((await ann.download(third.id)).bytes)).toBe(md5(lookalike))
    await ann.call('DELETE', `/files/${third.id}`)
    expect(storedPaths(server.directory)).toEqual(['format.json'])
    expect((await ann.open(BYTES)).ranges).toEqual([])
  })

  test('abandoned uploads expire, and files do not', async () => {
    const { server, ann } = await setUp({ expireAfter: 1500 })
    const file = await ann.upload(JUNK)
    const { id } = await ann.open(BYTES)
    await ann.put(id, BYTES, 0, 100)
    await expect.poll(server.partialFiles).toEqual([])
    expect([(await ann.put(id, BYTES)).status, (await ann.download(file.id)).status]).toEqual([404, 200])
  })

  test('an upload holds space only while its bytes are moving', async () => {
    const { server, ann, bob } = await setUp({ maxSize: Number.MAX_SAFE_INTEGER })
    const { bavail, bsize } = statfsSync(server.directory)
    const size = Math.floor(bavail * bsize * 0.6)
    expect((await ann.open(BYTES, { size: 2 * size })).status).toBe(507)
    const [first, second] = [await ann.open(BYTES, { size }), await bob.open(BYTES, { size })]
    const silent = bob.begin(`PUT /uploads/${second.id}?offset=100`, { 'Content-Length': 10 })
    onTestFinished(() => silent.socket.destroy())
    await expect.poll(() => server.steps('chunk')).toHaveLength(1)
    await bob.open(BYTES, { size })
    expect((await ann.put(first.id, BYTES, 0, 10)).status).toBe(200)
    expect(await bob.put(second.id, BYTES, 0, 10)).toMatchObject({ status: 507, code: 'no-space' })
    expect((await bob.open(BYTES, { size, name: 'b.bin' })).status).toBe(507)

    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 11_000, shouldAdvanceTime: true })
    onTestFinished(() => vi.useRealTimers())
    expect((await bob.put(second.id, BYTES, 0, 10)).status).toBe(200)
    await bob.call('DELETE', `/uploads/${second.id}`)
    expect((await ann.put(first.id, BYTES, 10, 20)).ranges).toEqual([[0, 20]])
  })
})

describe('owners', () => {
  test("nobody can touch, claim or detect another's upload or file", async () => {
    const { ann, bob } = await setUp()
    const { id } = await ann.open(BYTES)
    await ann.put(id, BYTES)
    const tries = [
      await bob.put(id, JUNK),
      await bob.merge(id, BYTES),
      await bob.call('DELETE', `/uploads/${id}`),
    ]
    const file = await ann.merge(id, BYTES, { key: 'k' })
    tries.push(await bob.merge(id, BYTES, { key: 'k' }), await bob.call('DELETE', `/files/${file.id}`))
    expect(tries.map(({ status }) => status)).toEqual([404, 404, 404, 404, 404])

    const claim = await bob.open(BYTES, { hash: md5(BYTES) })
    expect([claim.ranges, claim.duplicate, (await bob.open(BYTES)).needsHash]).toEqual([
      [],
      undefined,
      undefined,
    ])
    expect((await bob.merge(claim.id, BYTES)).status).toBe(409)
    expect((await ann.download(file.id)).status).toBe(200)
  })

  test('a link works without signing in, unless canDownload says no', async () => {
    const { server, ann, bob } = await setUp()
    const { id } = await ann.upload(BYTES)
    server.restart({ owner: () => null })
    expect([(await bob.download(id)).status, (await bob.open(BYTES)).status]).toEqual([200, 401])
    server.restart({ canDownload: async (req, file) => req.headers['x-user'] === file.owner })
    expect([(await ann.download(id)).status, (await bob.download(id)).status]).toEqual([200, 403])
  })
})

describe('downloads', () => {
  test.for([
    ['bytes=0-9', 206, 0, 10],
    ['bytes=-5', 206, BYTES.length - 5, BYTES.length],
    ['bytes=100-99999999', 206, 100, BYTES.length],
    ['bytes=-99999999', 206, 0, BYTES.length],
    ['Bytes=0-9,', 206, 0, 10],
    ['items=99999999-', 200, 0, BYTES.length],
    ['bytes=0-1,5-6', 200, 0, BYTES.length],
  ])('Range: %s', async ([range, status, start, end]) => {
    const { ann } = await setUp()
    const answer = await ann.download((await ann.upload(BYTES)).id, { range })
    expect([answer.status, md5(answer.bytes)]).toEqual([status, md5(BYTES.subarray(start, end))])
  })

  test('conditions and HEAD go as RFC 9110 says', async () => {
    const { ann } = await setUp()
    const { id } = await ann.upload(BYTES)
    const [tag, range, outside] = [`"${md5(BYTES)}"`, 'bytes=0-9', 'bytes=99999999-']
    const cases = [
      ['HEAD', { range }, 200],
      ['HEAD', { range: outside }, 200],
      ['GET', { range: outside }, 416],
      ['GET', { range: 'bytes=-0' }, 416],
      ['GET', { 'if-none-match': `W/${tag}` }, 304],
      ['GET', { 'if-none-match': `"x", ${tag}`, range: outside }, 304],
      ['HEAD', { 'if-none-match': '*' }, 304],
      ['GET', { 'if-none-match': '"x"' }, 200],
      ['GET', { 'if-match': `"x",${tag}`, range }, 206],
      ['GET', { 'if-match': '*' }, 200],
      ['GET', { 'if-match': `W/${tag}` }, 412],
      ['GET', { 'if-match': '"x"', 'if-none-match': tag }, 412],
      ['GET', { 'if-range': tag, range }, 206],
      ['GET', { 'if-range': `W/${tag}`, range }, 200],
    ]
    for (const [method, headers, status] of cases)
      expect([method, headers, (await ann.call(method, `/files/${id}`, undefined, headers)).status]).toEqual([
        method,
        headers,
        status,
      ])
  })

  test.for([
    ['photo\u202egnp\u200f\u2066.exe', '', 'photognp.exe'],
    [`${'报'.repeat(400)}.tar.gz`, '', `${'报'.repeat(197)}.tar.gz`],
    [`${'😀'.repeat(500)}.pdf`, '', `${'😀'.repeat(125)}.pdf`],
    ['../../escape.html', 'text/html', '.._.._escape.html'],
    ['a"\r\nSet-Cookie: x.svg', 'image/svg+xml', 'a"__Set-Cookie: x.svg'],
    ['\ud800 é\0', 'image/png\r\nX: y', '\ufffd é_'],
  ])('%j stays a name and never runs', async ([name, type, downloadName]) => {
    const { server, ann } = await setUp()
    const file = await ann.upload(BYTES, { name, type, path: name })
    const { headers } = await ann.download(file.id)
    const [, plain, encoded] = /^attachment; filename="(.*?)"(?:; filename\*=UTF-8''(.*))?$/.exec(
      headers.get('content-disposition'),
    )
    expect([file.name, encoded ? decodeURIComponent(encoded) : plain]).toEqual([name, downloadName])
    expect(Object.fromEntries(headers)).toMatchObject({
      'content-type': 'application/octet-stream',
      'x-content-type-options': 'nosniff',
      'content-security-policy': expect.stringContaining('sandbox'),
    })
    for (const path of storedPaths(server.directory))
      expect(path).toMatch(/^(format|files|content|index\/files)([\da-f/.]|total)*(json)?$/)
  })
})

describe('limits', () => {
  test('are refused from the head of the request, before any body comes', async () => {
    const { ann } = await setUp()
    const { id } = await ann.open(BYTES, { size: 1025 * MiB })
    const statusOf = (line, length) =>
      ann.begin(line, { 'Content-Length': length, 'Content-Type': 'application/json' }).status
    expect(await statusOf('POST /uploads', 256 * KiB + 1)).toBe(413)
    expect(await statusOf(`PUT /uploads/${id}?offset=0`, 1024 * MiB + 1)).toBe(413)
    expect(await statusOf(`PUT /uploads/${id}?offset=${1025 * MiB}`, 1)).toBe(400)
  })

  test.for([
    [{ name: 'n'.repeat(1025) }, 400, '"name" is longer than 1024 characters'],
    [{ path: 'n'.repeat(4097) }, 400, '"path" is longer than 4096 characters'],
    [{ size: 2 ** 40 + 1 }, 413, 'The limit is 1099511627776 bytes'],
    [
      { data: JSON.parse(`${'{"a":'.repeat(70)}1${'}'.repeat(70)}`) },
      400,
      'The JSON body is nested deeper than 64 levels',
    ],
  ])('name their cause (%#)', async ([more, status, message]) => {
    const { ann } = await setUp()
    expect(await ann.open(BYTES, more)).toMatchObject({ status, message })
  })

  test.for([
    [{ directory: 'x' }, '"owner"'],
    [{ owner: () => 1 }, '"directory"'],
    [{ owner: () => 1, directory: 'x', maxSize: 'big' }, '"maxSize"'],
    [{ owner: () => 1, directory: 'x', expireAfter: 'soon' }, '"expireAfter"'],
    [{ owner: () => 1, directory: 'x', expireUnkeptAfter: 0 }, '"expireUnkeptAfter"'],
    [{ owner: () => 1, directory: 'x', beforeUpload: 'quota' }, '"beforeUpload"'],
    [{ owner: () => 1, directory: 'x', logger: console.log }, '"logger"'],
  ])('a wrong option is named (%#)', ([options, name]) => {
    expect(() => createUploadHandler(options)).toThrow(name)
  })
})
