// Servers on which a file could pass for stored, and is not.
import {
  simpleUploaderTransport,
  singleRequestTransport,
  tusTransport,
  webUploaderTransport,
} from 'element-plus-chunked-upload'
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { createParts, stallAfter, startBackEnd, status, timeOutOnce } from '../support/back-ends/back-end'
import { startSimpleUploader } from '../support/back-ends/simple-uploader'
import { startTusPhp } from '../support/back-ends/tus-php'
import { startAppender, startPartsByName, storedUnder } from '../support/back-ends/web-uploader'
import { KiB, md5 } from '../support/files'
import { fileOf, headless, hurry, stubStorage } from '../support/headless'
import { reply, startServer } from '../support/server'
import { startTus } from '../support/tus'

const CHUNK = 10 * KiB

beforeEach(() => {
  stubStorage()
  hurry()
})

/** A new visit that picks the files. */
function visit(transport, files, more) {
  const upload = headless({ transport, chunkSize: CHUNK, duplicate: 'allow', ...more })
  upload.add(files)
  return upload
}

describe('the finish step of a tus server', () => {
  const file = fileOf('a.bin', 3 * CHUNK)

  /** `finish` runs for the first upload only. `accepted` lists the uploads that got past it. */
  async function start(finish) {
    const accepted = []
    let calls = 0
    const onUploadFinish = async (req, { id }) => {
      calls++
      if (calls === 1) await finish()
      accepted.push(id)
      return {}
    }
    const server = await startTus({ onUploadFinish })
    async function expectAccepted(upload) {
      await upload.until('success')
      const [{ id, url }] = upload.model.value
      expect([accepted.includes(id), md5(await server.download(url))]).toEqual([true, md5(file.bytes)])
    }
    return { server, expectAccepted, transport: tusTransport({ url: `${server.url}/tus` }) }
  }

  test.for([500, 409, 503, 403, 422])(
    'that fails with %i is an error, and a later visit starts anew',
    async (code) => {
      const { transport, expectAccepted } = await start(() =>
        Promise.reject({ status_code: code, body: 'No room' }),
      )
      const upload = visit(transport, file)
      await upload.until('error')
      expect(upload.errors).toMatchObject([{ status: code, message: expect.stringContaining('No room') }])
      upload.close()
      await expectAccepted(visit(transport, file))
    },
  )

  test('that outlasts our patience is an error, and Retry starts anew', async () => {
    const timers = vi.spyOn(globalThis, 'setTimeout')
    onTestFinished(() => timers.mockRestore())
    const { transport, expectAccepted } = await start(() => {
      timers.mock.calls.findLast(([, ms]) => ms > 30_000 && ms < 31_000)[0]()
      return new Promise(() => {})
    })
    const upload = visit(transport, file)
    await upload.until('error')
    upload.retryAll()
    await expectAccepted(upload)
  })

  test('that a pause has cut off is not taken for a success', async () => {
    const { transport, expectAccepted } = await start(() => {
      upload.pauseAll()
      return new Promise(() => {})
    })
    const upload = visit(transport, file)
    await upload.until('paused')
    upload.resumeAll()
    await expectAccepted(upload)
  })

  test('that fails for a paused request which arrives late is not taken for a success', async () => {
    const { server, transport, expectAccepted } = await start(() => Promise.reject({ status_code: 422 }))
    server.meddle = async (req, res, pass, { offset, url }) => {
      if (offset !== 2 * CHUNK) return pass()
      if (server.sent('PATCH').length === 3) return upload.pauseAll()
      // A proxy delivers the paused request just before its repeat.
      server.meddle = undefined
      const body = file.bytes.subarray(offset)
      const type = 'application/offset+octet-stream'
      const headers = { 'Tus-Resumable': '1.0.0', 'Content-Type': type, 'Upload-Offset': offset }
      await fetch(server.url + url, { method: 'PATCH', headers, body })
      return pass()
    }
    const upload = visit(transport, file)
    await upload.until('paused')
    upload.resumeAll()
    await upload.until('error')
    expect(upload.errors[0].status).toBe(409)
    upload.retryAll()
    await expectAccepted(upload)
  })

  test.for([
    [
      'a cut connection',
      (res) => {
        res.end = () => res.destroy()
      },
    ],
    [
      'a gateway',
      (res) => {
        res.writeHead = () => {
          res.removeHeader('Tus-Resumable')
          return res.constructor.prototype.writeHead.call(res, 504)
        }
      },
    ],
  ])('whose answer is lost in %s is a success, with no byte sent twice', async ([, lose]) => {
    const { server, transport, expectAccepted } = await start(() => undefined)
    server.meddle = (req, res, pass, { offset }) => {
      if (offset === 2 * CHUNK) lose(res)
      return pass()
    }
    await expectAccepted(visit(transport, file))
    expect(server.requests.map(({ method }) => method).join(' ')).toBe('POST PATCH PATCH PATCH HEAD')
  })
})

describe('tus-php', () => {
  test('gets two files of one name as two files, at once or one after the other', async () => {
    const server = await startTusPhp()
    const files = [1, 2, 3].map((n) => fileOf('a.bin', n * CHUNK))
    const upload = visit(tusTransport({ url: `${server.url}/tus` }), files.slice(0, 2))
    await upload.submit()
    upload.add(files[2])
    await upload.until('success', 'success', 'success')
    expect(upload.model.value.map(({ name, url }) => [name, md5(server.download(url))])).toEqual(
      files.map(({ bytes }) => ['a.bin', md5(bytes)]),
    )
  })

  test('makes no empty file, which is an error', async () => {
    const server = await startTusPhp()
    const upload = visit(tusTransport({ url: `${server.url}/tus` }), fileOf('empty', 0))
    await upload.until('error')
    expect(upload.errors[0].message).toContain('no empty file')
  })
})

describe('a server that appends', () => {
  const file = fileOf('季度.tar.gz', 4.5 * CHUNK)
  async function start() {
    const server = await startAppender()
    async function expectStored(upload) {
      await upload.until('success')
      const [entry] = upload.model.value
      expect(entry).toMatchObject({ name: file.name, id: expect.stringMatching(/^季度-\w+\.tar\.gz$/) })
      expect(md5(storedUnder(server, entry).bytes)).toBe(md5(file.bytes))
    }
    return {
      server,
      expectStored,
      transport: webUploaderTransport({ url: `${server.url}/upload`, appends: true }),
    }
  }
  const numbers = (server) =>
    server
      .chunks()
      .map(({ fields }) => fields.chunk)
      .join('')

  test.for(['2', '4'])('gets chunk %s to its end in a pause, and none twice', async (chunk) => {
    const { server, transport, expectStored } = await start()
    server.intercept = async (call, pass) => {
      if (call.fields.chunk !== chunk) return pass()
      upload.pauseAll()
      await upload.until('paused')
      upload.resumeAll()
      return pass()
    }
    const upload = visit(transport, file, { concurrency: 3 })
    await expectStored(upload)
    expect(numbers(server)).toBe('01234')
  })

  test.for([
    ['2', '01201234'],
    ['4', '0123401234'],
  ])('gets the file anew under another name after a 504 for chunk %s', async ([chunk, sent]) => {
    const { server, transport, expectStored } = await start()
    timeOutOnce(server, ({ fields }) => fields.chunk === chunk)
    await expectStored(visit(transport, file))
    expect(numbers(server)).toBe(sent)
  })

  test('gets it anew after a reload', async () => {
    const { server, transport, expectStored } = await start()
    const stalled = stallAfter(server, 2)
    const before = visit(transport, file)
    await stalled
    before.close()
    await expectStored(visit(transport, file))
  })
})

describe('a WebUploader server that keeps parts by name', () => {
  const file = fileOf('a.bin', 3 * CHUNK)
  const transportTo = (server) => webUploaderTransport({ url: `${server.url}/upload` })
  async function expectStored(server, upload, files = [file]) {
    await upload.until(...files.map(() => 'success'))
    expect(upload.model.value.map((entry) => [entry.name, md5(storedUnder(server, entry).bytes)])).toEqual(
      files.map(({ name, bytes }) => [name, md5(bytes)]),
    )
  }

  test('does not merge the parts that an earlier file from this browser left', async () => {
    const server = await startPartsByName()
    const stalled = stallAfter(server, 4)
    const before = visit(transportTo(server), fileOf('a.bin', 6 * CHUNK))
    await stalled
    before.close()
    await expectStored(server, visit(transportTo(server), file))
  })

  test('nor a last chunk that was repeated after its merge', async () => {
    const server = await startPartsByName()
    timeOutOnce(server, ({ fields }) => fields.chunk === '2')
    const earlier = fileOf('a.bin', 3 * CHUNK - 1)
    await expectStored(server, visit(transportTo(server), earlier), [earlier])
    await expectStored(server, visit(transportTo(server), file))
  })

  test('gets the file again when it names it too early, over a part from elsewhere', async () => {
    const server = await startPartsByName({ tells: true })
    server.parts.set('a.bin_2', Buffer.from('stale'))
    const upload = visit(transportTo(server), file)
    await expectStored(server, upload)
    expect(md5(await server.download(upload.model.value[0].url))).toBe(md5(file.bytes))
  })

  test('does not mix two files of one name that go at once', async () => {
    const server = await startPartsByName()
    const files = [file, fileOf('a.bin', 4 * CHUNK)]
    await expectStored(server, visit(transportTo(server), files), files)
  })

  test('gets the real name whenever nothing is in the way', async () => {
    const server = await startPartsByName()
    for (const one of [file, fileOf('a.bin', 2 * CHUNK)])
      await expectStored(server, visit(transportTo(server), one), [one])
    expect(new Set(server.chunks().map(({ fields }) => fields.name))).toEqual(new Set(['a.bin']))
  })
})

describe('a simple-uploader server', () => {
  const file = fileOf('a.bin', 3 * CHUNK)

  test.for([
    ['once', 1, 'success'],
    ['always', Infinity, 'error'],
  ])(
    'that crashes in its own merge %s gets the last chunk again, whose answer decides',
    async ([, crashes, end]) => {
      const parts = createParts()
      const server = await startBackEnd({
        'GET /upload': ({ query }) => ({ uploaded: parts.numbers(query.identifier) }),
        'POST /upload'({ fields: { identifier, chunkNumber, totalChunks }, part }, store) {
          parts.put(identifier, chunkNumber, part.bytes)
          if (parts.numbers(identifier).length < totalChunks) return { code: 200 }
          if (crashes === 0) return { url: store(parts.join(identifier)) }
          crashes--
          return status(500, 'Out of memory')
        },
      })
      const upload = visit(simpleUploaderTransport({ url: `${server.url}/upload` }), file)
      await upload.until(end)
      expect(server.files.map(md5)).toEqual(upload.model.value.map(({ hash }) => hash))
      expect(
        server
          .chunks()
          .map(({ fields }) => fields.chunkNumber)
          .join(''),
      ).toMatch(/^1233+$/)
    },
  )

  test.for([{}, { list: 'uploaded' }])(
    'that loses the first chunks on the way gets them again: %j',
    async (kind) => {
      const server = await startSimpleUploader(kind)
      server.intercept = (call, pass) => {
        if (call.fields.chunkNumber !== '1') return pass()
        server.intercept = undefined
        return { code: 200 }
      }
      const upload = visit(simpleUploaderTransport({ url: `${server.url}/upload` }), file)
      await upload.until('success')
      expect(md5(await server.download(upload.model.value[0].url))).toBe(md5(file.bytes))
    },
  )

  test('that tells nothing, and has used up the chunks in a merge whose answer was lost, can be retried', async () => {
    const server = await startSimpleUploader({ needMerge: true })
    timeOutOnce(server, ({ route }) => route === 'POST /merge')
    const options = { url: `${server.url}/upload`, mergeUrl: `${server.url}/merge`, testChunks: false }
    const upload = visit(simpleUploaderTransport(options), file)
    for (const end of ['error', 'success']) {
      await upload.submit()
      expect(upload.statuses()).toEqual([end])
      upload.retryAll()
    }
    expect(md5(await server.download(upload.model.value[0].url))).toBe(md5(file.bytes))
  })

  test('that knows the file only by another identifier than its hash gives that as the id', async () => {
    const server = await startSimpleUploader({ list: 'uploaded' })
    const transport = simpleUploaderTransport({ url: `${server.url}/upload` })
    const stalled = stallAfter(server, 2)
    const elsewhere = visit(transport, file)
    await stalled
    elsewhere.close()
    stubStorage()
    server.intercept = async (call, pass) => {
      const answer = await pass()
      return call.part ? 'ok' : answer
    }
    const upload = visit(transport, file, { chunkSize: 1.5 * CHUNK })
    await upload.until('success')
    expect([upload.model.value[0].id, server.files.map(md5)]).toEqual([
      server.finishers[0].fields.identifier,
      [md5(file.bytes)],
    ])
    expect(upload.model.value[0].id).toBe(`${md5(file.bytes)}-${1.5 * CHUNK}`)
  })
})

test('a file that the server has written over under its name leaves the list', async () => {
  const server = await startBackEnd({ 'POST /upload': ({ part }) => ({ url: `/static/${part.name}` }) })
  const removed = []
  const files = [fileOf('a.txt', 'old'), fileOf('b.txt', 'other'), fileOf('a.txt', 'new')]
  const upload = visit(singleRequestTransport({ url: `${server.url}/upload` }), files, {
    parallelFiles: 1,
    onRemove: ({ hash }) => removed.push(hash),
  })
  await upload.submit()
  expect([upload.model.value.map(({ hash }) => hash), removed]).toEqual([[md5('other'), md5('new')], []])
})

describe('a native server in another language', () => {
  const file = fileOf('a.bin', 100 * KiB)
  async function answering(step, body) {
    const server = await startServer()
    server.intercept = (req, res, pass, entry) => (entry.step === step ? reply(req, res, 200, body) : pass())
    const upload = visit(undefined, file, { action: server.action, chunkSize: 60 * KiB })
    await upload.submit()
    return { server, upload }
  }

  test('may write no ranges as null', async () => {
    const server = await startBackEnd({
      'POST /uploads': () => ({ id: 'x', ranges: null }),
      'PUT /uploads/x': ({ part }, store) => {
        store(part.bytes)
        return { ranges: null }
      },
      'POST /uploads/x/merge': () => ({ id: '0', url: `${server.url}/files/0` }),
    })
    const upload = visit(undefined, file, { action: server.url, chunkSize: undefined })
    await upload.until('success')
    expect(md5(await server.download(upload.model.value[0].url))).toBe(md5(file.bytes))
  })

  test.for([
    [
      'open',
      { code: 0, data: { id: 'x', ranges: [] } },
      '"id" must be at the top of the answer, not inside "data"',
    ],
    ['open', { id: 7, ranges: [] }, '"id" must be text'],
    ['open', { id: 'x', ranges: [0, 100] }, '"ranges" must be a list of [start, end] numbers'],
    ['open', { id: 'x', ranges: [{ start: 0, end: 9 }] }, '"ranges" must be a list'],
    ['chunk', 'OK', 'The answer must be a JSON object'],
  ])('is told what is wrong when it answers the %s with %j', async ([step, body, cause]) => {
    const { upload } = await answering(step, body)
    expect(upload.errors.map(({ message }) => message)).toEqual([expect.stringContaining(cause)])
  })

  test.for([{ size: 5 }, { hash: 'f'.repeat(32) }])(
    'that describes another file, %j, has not stored ours',
    async (wrong) => {
      const { upload } = await answering('chunk', { ranges: [], file: { id: 'x', url: '/x', ...wrong } })
      expect([upload.errors.map(({ code }) => code), upload.model.value]).toEqual([['corrupt'], []])
    },
  )
})
