// What the client sends compressed, and what it does when that fails. compressor.test.ts has the rule for when it pays.
import axios from 'axios'
import { nativeTransport, UploadError } from 'element-plus-chunked-upload'
import { PassThrough } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { assumeSlowConnection, csvBytes, isCompressed, rangeOf, slowWayTo } from '../support/compression'
import { KiB, md5, MiB, randomBytes } from '../support/files'
import { fileOf, headless, hurry, stubStorage } from '../support/headless'
import { reply, startServer } from '../support/server'

const CHUNK = 128 * KiB

const csvFile = (size = 4 * CHUNK, name = 'orders.csv') => fileOf(name, csvBytes(size, name))
const csvFolder = () => Array.from({ length: 60 }, (_, n) => csvFile(20 * KiB, `${n}.csv`))

/** An uploader on a connection that counts as slow. */
async function start(options, serverOptions) {
  assumeSlowConnection()
  const server = await startServer(serverOptions)
  const upload = headless({ action: server.action, chunkSize: CHUNK, ...options })
  return { server, upload }
}

async function expectAllStored({ server, upload }, files) {
  await upload.until(...files.map(() => 'success'))
  expect(upload.errors).toEqual([])
  expect(server.storedFiles()).toHaveLength(files.length)
  for (const [index, { url, hash, size }] of upload.model.value.entries()) {
    const { bytes } = files[index]
    expect([hash, size, md5(await server.download(url))]).toEqual([md5(bytes), bytes.length, md5(bytes)])
  }
}

async function send(app, ...files) {
  app.upload.add(files)
  await expectAllStored(app, files)
}

function interceptCompressed(server, meddle) {
  server.intercept = (req, res, pass) => (isCompressed(req) ? meddle(req, res, pass) : pass())
}

test('text is sent compressed, and stored as it is', async () => {
  const app = await start()
  const file = fileOf('list.txt', 'one,two,three\n'.repeat(10_000))
  await send(app, file)
  expect(app.server.bytesSent()).toBeLessThan(file.size / 10)
})

describe('what is compressed', { tags: ['slow'] }, () => {
  test('on a slow connection, a short plain chunk is followed by compressed ones', async () => {
    const server = await startServer()
    const upload = headless({ action: `${await slowWayTo(server.url)}/api/upload` })
    await send({ server, upload }, csvFile(1.5 * MiB, 'no-telling-name.bin'))
    const [first, second] = server.steps('chunk')
    expect([isCompressed(first), rangeOf(first)]).toEqual([false, [0, 512 * KiB]])
    expect([isCompressed(second), rangeOf(second)]).toEqual([true, [512 * KiB, 1.5 * MiB]])
    expect(second.size).toBeLessThan(MiB / 3)
  })

  test('chunks go in order, and progress counts the bytes of the file', async () => {
    const loaded = []
    const app = await start({ onProgress: (task) => loaded.push(task.loaded) })
    await send(app, csvFile())
    const chunks = app.server.steps('chunk')
    expect(chunks.every(isCompressed)).toBe(true)
    expect(chunks.map(rangeOf)).toEqual([0, 1, 2, 3].map((n) => [n * CHUNK, (n + 1) * CHUNK]))
    expect(loaded).toEqual([...loaded].sort((a, b) => a - b))
    expect(loaded).toEqual(expect.arrayContaining([CHUNK, 2 * CHUNK, 3 * CHUNK, 4 * CHUNK]))
  })

  test('each part of a mixed file is judged by itself', async () => {
    const app = await start()
    const parts = [randomBytes(CHUNK), csvBytes(CHUNK), randomBytes(CHUNK, 2), csvBytes(CHUNK, 2)]
    await send(app, fileOf('mixed.csv', Buffer.concat(parts)))
    expect(app.server.steps('chunk').map(isCompressed)).toEqual([false, true, false, true])
  })

  test('content that does not shrink is cut as it is without compression', async () => {
    const server = await startServer()
    const upload = headless({ action: server.action })
    await send({ server, upload }, fileOf('random.csv', 3 * MiB))
    expect(server.steps('chunk').map(({ size }) => size)).toEqual([3 * MiB])
  })

  test('no request has more than 16 MiB of the file, whatever the chunk size', async () => {
    const app = await start({ chunkSize: '1GB' })
    // The first chunk waits for its response, so the second has the time to reach its full size.
    const { write } = WritableStreamDefaultWriter.prototype
    let written = 0
    const spy = vi.spyOn(WritableStreamDefaultWriter.prototype, 'write').mockImplementation(function (bytes) {
      written += bytes.length
      return write.call(this, bytes)
    })
    onTestFinished(() => spy.mockRestore())
    const release = app.server.hold(({ offset }) => offset === 0)
    const file = fileOf('zeros.bin', Buffer.alloc(40 * MiB))
    app.upload.add(file)
    await expect.poll(() => written).toBeGreaterThan(17 * MiB)
    release()
    await expectAllStored(app, [file])
    expect(rangeOf(app.server.steps('chunk')[1])).toEqual([MiB, 17 * MiB])
  })

  test('with concurrency, no byte is sent twice', async () => {
    const app = await start({ concurrency: 3 })
    await send(app, csvFile(10 * CHUNK))
    const ranges = app.server.steps('chunk').map(rangeOf)
    ranges.sort(([a], [b]) => a - b)
    expect(ranges).toEqual(Array.from({ length: 10 }, (_, n) => [n * CHUNK, (n + 1) * CHUNK]))
    expect(app.server.steps('chunk').every(isCompressed)).toBe(true)
  })

  test('a group of small files is compressed as one', async () => {
    const app = await start()
    await send(app, ...csvFolder())
    const groups = app.server.steps('send').filter(isCompressed)
    expect(groups.length).toBeGreaterThan(0)
    for (const { url, size } of groups) expect(size).toBeLessThan(/size=(\d+)/.exec(url)[1] / 2)
  })

  test('the query of the action stays on the compressed route', async () => {
    assumeSlowConnection()
    const server = await startServer()
    const upload = headless({ transport: nativeTransport({ url: `${server.action}/?site=a` }) })
    await send({ server, upload }, csvFile())
    expect(server.steps('chunk')[0].url).toMatch(/\/gzip\?site=a&offset=0&size=524288$/)
  })

  test('after a reload, only the missing bytes are sent', async () => {
    stubStorage()
    const app = await start()
    const file = csvFile()
    app.server.hold(({ offset }) => offset === 2 * CHUNK)
    app.upload.add(file)
    await expect.poll(() => app.server.steps('chunk').length).toBe(3)
    app.upload.close()
    app.server.intercept = undefined
    await send({ server: app.server, upload: headless({ action: app.server.action }) }, file)
    expect(app.server.steps('chunk').slice(3).map(rangeOf)).toEqual([[2 * CHUNK, 4 * CHUNK]])
  })
})

describe('nothing is compressed', { tags: ['slow'] }, () => {
  async function expectPlain(app) {
    await send(app, csvFile(), ...csvFolder())
    expect(app.server.requests.filter(isCompressed)).toEqual([])
  }

  test('with compress: false', async () => {
    await expectPlain(await start({ compress: false }))
  })

  test('in a browser without CompressionStream', async () => {
    const { CompressionStream } = globalThis
    delete globalThis.CompressionStream
    onTestFinished(() => void Object.assign(globalThis, { CompressionStream }))
    await expectPlain(await start())
  })

  test.for([undefined, ['zstd'], 'gzip'])('for a server that offers %j', async (compression) => {
    const app = await start()
    app.server.intercept = (req, res, pass, { step }) => {
      if (step !== 'open') return pass()
      const { end, writeHead } = res
      res.writeHead = (status) => writeHead.call(res, status, { 'Content-Type': 'application/json' })
      res.end = (json) => end.call(res, JSON.stringify({ ...JSON.parse(json), compression }))
      return pass()
    }
    await expectPlain(app)
  })

  test('for a handler with compression: false, which has no such routes either', async () => {
    const app = await start({}, { compression: false })
    await expectPlain(app)
    const response = await fetch(`${app.server.action}/uploads/group/send/gzip?size=1`, { method: 'POST' })
    expect(response.status).toBe(404)
  })

  test("for an app's copy of the transport, which may read the chunk", async () => {
    assumeSlowConnection()
    const server = await startServer()
    const upload = headless({ transport: { ...nativeTransport({ url: server.action }) }, chunkSize: CHUNK })
    await send({ server, upload }, csvFile())
    expect(server.requests.filter(isCompressed)).toEqual([])
  })
})

describe('a compressed body that does not get through', { tags: ['slow'] }, () => {
  const withStatus = (status) => (req, res) => reply(req, res, status, '<h1>No</h1>')
  const PROXIES = {
    ...Object.fromEntries([400, 401, 403, 404, 413, 415, 500, 502, 503].map((n) => [n, withStatus(n)])),
    'a closed connection': (req) => req.socket.destroy(),
    'a page': (req, res) => reply(req, res, 200, '<!doctype html><title>Home</title>'),
    'an envelope': (req, res) => reply(req, res, 200, { code: 404, msg: 'No such route' }),
    'an empty object': (req, res) => reply(req, res, 200, {}),
  }

  test.for(Object.keys(PROXIES))('costs a file no error, nor a retry: %s', async (name) => {
    const app = await start({ retries: 0 })
    interceptCompressed(app.server, PROXIES[name])
    // The client rests for a time that this test does not reach.
    const clock = vi.spyOn(performance, 'now').mockReturnValue(1000)
    onTestFinished(() => clock.mockRestore())
    await send(app, csvFile())
    expect(app.server.steps('chunk').map(isCompressed)).toEqual([true, false, false, false, false])
  })

  test.for(Object.keys(PROXIES))('costs a group no error, and groups go on: %s', async (name) => {
    const app = await start({ retries: 0 })
    interceptCompressed(app.server, PROXIES[name])
    await send(app, ...csvFolder())
    expect(app.server.steps('send').some(isCompressed)).toBe(true)
    expect(app.server.steps('open').length).toBeLessThan(20)
  })

  test('is refused by the handler if it was damaged on its way', async () => {
    const app = await start({ retries: 0 })
    interceptCompressed(app.server, async (req, res) => {
      const body = await buffer(req)
      body[body.length >> 1] ^= 1
      const { method, url, headers } = req
      const damaged = Object.assign(new PassThrough().end(body), { method, url, headers, socket: req.socket })
      await app.server.handler(damaged, res)
    })
    await send(app, csvFile())
    expect(app.server.steps('chunk')[0].status).toBe(400)
  })

  test("is no error for the app's interceptors", async () => {
    const seen = []
    const instance = axios.create()
    instance.interceptors.response.use(undefined, (error) => {
      seen.push(error)
      throw error
    })
    const app = await start({ axios: instance })
    interceptCompressed(app.server, withStatus(404))
    await send(app, csvFile())
    expect([app.server.requests.some(isCompressed), seen]).toEqual([true, []])
  })

  test('is tried again later, and less and less often', async () => {
    const app = await start()
    let now = 1000
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now)
    onTestFinished(() => clock.mockRestore())
    app.server.intercept = (req, res, pass, { step }) => {
      if (isCompressed(req)) return reply(req, res, 404)
      if (step === 'chunk') now += 6000
      return pass()
    }
    await send(app, csvFile(12 * CHUNK))
    const tries = app.server.steps('chunk').filter(isCompressed)
    expect(tries.map(({ offset }) => offset / CHUNK)).toEqual([0, 3, 11])
  })

  test('goes compressed again after a broken connection, once such bodies have passed', async () => {
    hurry()
    const app = await start()
    interceptCompressed(app.server, (req, res, pass) => {
      const isSecond = app.server.steps('chunk').length === 2
      return isSecond ? req.socket.destroy() : pass()
    })
    await send(app, csvFile())
    expect(app.server.steps('chunk').map(isCompressed)).toEqual([true, true, true, true, true])
  })

  test('goes compressed again after an outage that has cut several at once', async () => {
    hurry()
    const app = await start({ concurrency: 3 })
    const cut = []
    interceptCompressed(app.server, (req, res, pass) => {
      const hasPassedOnce = app.server.steps('chunk').length > 3
      if (!hasPassedOnce || cut.length === 3) return pass()
      cut.push(req)
      if (cut.length === 3) cut.forEach(({ socket }) => socket.destroy())
    })
    await send(app, csvFile(8 * CHUNK))
    expect([cut.length, app.server.steps('chunk').every(isCompressed)]).toEqual([3, true])
  })

  test('shrinks after a 413 that the plain body gets too', async () => {
    const app = await start({ chunkSize: undefined })
    app.server.intercept = (req, res, pass, { size }) => (size > 100 * KiB ? reply(req, res, 413) : pass())
    await send(app, csvFile(MiB))
    const passed = app.server.steps('chunk').filter(({ status }) => status === 200)
    expect(passed.every(isCompressed)).toBe(true)
  })

  test("is not repeated when the server's app refuses the file", async () => {
    const onComplete = vi.fn(() => Promise.reject(new UploadError('refused', 'No orders today')))
    const app = await start({}, { onComplete })
    app.upload.add(csvFile(60 * KiB))
    await app.upload.until('error')
    expect(app.upload.errors[0].message).toContain('No orders today')
    expect(app.server.steps('chunk').map(isCompressed)).toEqual([true])
    expect(onComplete).toHaveBeenCalledOnce()
  })
})
