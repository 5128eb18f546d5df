import {
  AbortMultipartUploadCommand,
  GetObjectCommand,
  PutObjectCommand,
  S3Client,
  UploadPartCommand,
} from '@aws-sdk/client-s3'
import { getSignedUrl } from '@aws-sdk/s3-request-presigner'
import { createS3Handler, UploadError } from 'element-plus-chunked-upload/server/s3'
import { readFileSync } from 'node:fs'
import { text } from 'node:stream/consumers'
import { afterAll, beforeAll, describe, expect, onTestFinished, vi } from 'vitest'
import { test as base } from '../support/browser'
import { KiB, makeFile, md5, MiB, sha256 } from '../support/files'
import { createBucket, PART, put, s3ClientOf, startStore } from '../support/s3'
import { closing, listed, listen, quietLogger, reply, startServer } from '../support/server'

let store
beforeAll(async () => {
  store = await startStore()
})
afterAll(() => store?.stop())

function mountS3(props) {
  const transport = window.lib.s3Transport({ url: '/api/s3' })
  window.mount({ transport, chunkSize: '5MB', headers: { 'X-User': 'ann' }, ...props })
}

const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Vitest reads a fixture's needs from this pattern
  bucket: async ({}, use) => use(await createBucket(store)),

  /** The component in Chromium. `mount` runs in the page, with `props`. */
  openS3: ({ open, bucket }, use) =>
    use(async (props = {}, options = {}, mount = mountS3) => {
      const server = await startServer()
      server.intercept = bucket.handlers(options)
      return open(mount, { server, arg: props })
    }),

  /** The handler's protocol, spoken without the transport. */
  connect: ({ bucket }, use) =>
    use(async (options) => {
      const handlers = bucket.handlers(options)
      const origin = await listen(handlers)
      return Object.assign((user) => s3ClientOf(`${origin}/api/s3`, user), { files: handlers.files })
    }),
})

const partNumbers = (bucket) => bucket.parts().map(({ part }) => part)
const s3Error = (code) => `<?xml version="1.0"?><Error><Code>${code}</Code><Message>Not now</Message></Error>`
const XML = { 'Content-Type': 'application/xml' }

/** Picks the file, and leaves its third part unanswered. */
async function stopHalfway(app, bucket, file) {
  bucket.intercept = (req, res, pass, { part }) => part === 3 || pass()
  await app.pick(file)
  await expect.poll(() => partNumbers(bucket)).toEqual([1, 2, 3])
  bucket.intercept = undefined
  bucket.requests.length = 0
}

describe('from Chromium', () => {
  test('parts go to the store in parallel, with their MD5 and nothing of the app', async ({
    openS3,
    bucket,
  }) => {
    const onComplete = vi.fn(({ owner, data }) => ({ owner, data }))
    const app = await openS3({}, { onComplete }, () => {
      const axios = window.axios.create({ baseURL: '/api', withCredentials: true })
      axios.interceptors.request.use((config) => {
        config.headers.set('Authorization', 'Bearer secret')
        return config
      })
      axios.interceptors.response.use(({ data }) => data)
      document.cookie = 'session=secret'
      window.mount({
        transport: window.lib.s3Transport({ url: '/s3' }),
        axios,
        headers: { 'X-User': 'ann', 'X-Token': 'secret' },
        data: { note: 'secret' },
        chunkSize: '100KB',
        concurrency: 3,
        hashAlgorithm: 'sha256',
      })
    })
    const waiting = []
    bucket.intercept = (req, res, pass, { part }) => (part ? waiting.push(pass) : pass())
    const file = makeFile('a.bin', 2 * PART + 1)
    await app.pick(file)
    await expect.poll(() => waiting.length).toBe(3)
    waiting.reverse().forEach((pass) => pass())

    const entry = await app.uploaded()
    expect(entry.url).toBe(`/api/s3/files/${entry.id}`)
    expect(entry.response.result).toEqual({ owner: 'ann', data: { note: 'secret' } })
    expect(app.server.requests.map(({ headers }) => headers.authorization)).toEqual(
      Array(5).fill('Bearer secret'),
    )
    for (const { part, url, headers } of bucket.parts()) {
      const bytes = file.bytes.subarray((part - 1) * PART, part * PART)
      expect(Buffer.from(headers['content-md5'], 'base64').toString('hex')).toBe(md5(bytes))
      expect(JSON.stringify([url, headers])).not.toMatch(/secret|x-user|checksum/i)
    }
    await app.expectStored(entry, { ...file, hash: sha256(file.bytes) })
    const [[{ key }]] = onComplete.mock.calls
    const object = await bucket.client.send(new GetObjectCommand({ Bucket: bucket.name, Key: key }))
    expect(md5(await object.Body.transformToByteArray())).toBe(file.hash)
  })

  test('an empty file is stored', async ({ openS3 }) => {
    const app = await openS3()
    const file = makeFile('empty.txt', 0)
    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
  })

  test('after a reload only the missing parts are sent, however the store pages them', async ({
    openS3,
    bucket,
  }) => {
    bucket.client.middlewareStack.add(
      (next, { commandName }) =>
        (args) =>
          next(
            commandName === 'ListPartsCommand' ? { ...args, input: { ...args.input, MaxParts: 1 } } : args,
          ),
      { step: 'initialize' },
    )
    const app = await openS3()
    const file = makeFile('a.bin', 3 * PART + KiB)
    await stopHalfway(app, bucket, file)
    await app.load()
    await app.page.evaluate(() => {
      window.state.props.chunkSize = '7MB'
    })

    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect(partNumbers(bucket)).toEqual([3, 4])
    expect(bucket.requests.some(({ query }) => query.has('part-number-marker'))).toBe(true)
  })

  test('starts anew when the store has dropped the upload', async ({ openS3, bucket }) => {
    const app = await openS3()
    const file = makeFile('a.bin', 2 * PART + KiB)
    await stopHalfway(app, bucket, file)
    await app.load()
    const [{ Key, UploadId }] = await bucket.multiparts()
    await bucket.client.send(new AbortMultipartUploadCommand({ Bucket: bucket.name, Key, UploadId }))

    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect(partNumbers(bucket)).toEqual([1, 2, 3])
  })

  test('cancel leaves nothing in the bucket', async ({ openS3, bucket }) => {
    const app = await openS3()
    await stopHalfway(app, bucket, makeFile('a.bin', 2 * PART + KiB))
    expect(await bucket.multiparts()).toHaveLength(1)
    await app.click('Cancel')
    await expect.poll(bucket.keys).toEqual([])
    expect(await bucket.multiparts()).toEqual([])
  })

  test('the same file in two tabs gives two files', async ({ open, openS3, bucket }) => {
    const first = await openS3()
    const second = await open(mountS3, { server: first.server })
    const file = makeFile('a.bin', 2 * PART + KiB)
    await stopHalfway(first, bucket, file)
    await first.click('Pause')
    await second.pick(file)
    await second.uploaded()
    await first.click('Resume')

    const entries = [await first.uploaded(), await second.uploaded()]
    for (const entry of entries) await first.expectStored(entry, file)
    expect(entries[0].id).not.toBe(entries[1].id)
    expect(partNumbers(bucket)).toEqual([3])
  })

  test('an accepted duplicate sends no byte, and downloads under its own name', async ({
    openS3,
    bucket,
  }) => {
    const app = await openS3()
    const file = makeFile('季度报告.zip', 200 * KiB)
    await app.pick(file)
    await app.uploaded()
    await app.load()

    const copy = makeFile('年度 "总结" 100%.zip', file.bytes)
    await app.pick(copy)
    expect(await app.dialog.innerText()).toContain(file.name)
    await app.click('Upload anyway')
    const entry = await app.uploaded()
    expect(partNumbers(bucket)).toEqual([1])

    const downloading = app.page.waitForEvent('download')
    await app.page.evaluate((url) => location.assign(url), entry.url)
    const download = await downloading
    expect(download.suggestedFilename()).toBe('年度 _总结_ 100%.zip')
    expect(md5(readFileSync(await download.path()))).toBe(file.hash)
  })

  test('an expired signature is replaced', async ({ openS3, bucket }) => {
    const app = await openS3()
    const handlers = app.server.intercept
    app.server.intercept = async (req, res) => {
      if (!req.url.endsWith('/parts')) return handlers(req, res)
      app.server.intercept = handlers
      const [{ Key, UploadId }] = await bucket.multiparts()
      const command = new UploadPartCommand({ Bucket: bucket.name, Key, UploadId, PartNumber: 1 })
      const url = await getSignedUrl(bucket.client, command, {
        signingDate: new Date(Date.now() - 3_600_000),
      })
      await reply(req, res, 200, { url })
    }
    const file = makeFile('a.bin', KiB)
    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect(bucket.parts().map(({ status }) => status)).toEqual([403, 200])
  })

  test('a passing fault of the store is retried, and a refusal is quoted', async ({ openS3, bucket }) => {
    const app = await openS3()
    bucket.intercept = (req, res, pass, { part }) => {
      if (!part) return pass()
      const [status, code] = bucket.parts().length === 1 ? [400, 'RequestTimeout'] : [403, 'AccessDenied']
      return reply(req, res, status, s3Error(code), XML)
    }
    await app.pick(makeFile('a.bin', KiB))
    const message = expect.stringMatching(/could not take a chunk.*AccessDenied: Not now/)
    expect(await app.failed()).toMatchObject({ code: 'server', status: 403, message })
    expect(bucket.parts()).toHaveLength(3)
  })

  test.for([
    ['/uploads', 'check'],
    ['/parts', 'take a chunk'],
    ['/merge', 'merge'],
  ])(
    'an answer to %s that is not the protocol is an error that quotes it',
    async ([route, step], { openS3 }) => {
      const app = await openS3()
      const handlers = app.server.intercept
      app.server.intercept = (req, res) =>
        req.url.endsWith(route) ? reply(req, res, 200, { fine: 1 }) : handlers(req, res)
      await app.pick(makeFile('a.bin', KiB))
      expect((await app.failed()).message).toMatch(new RegExp(`could not ${step}.*"fine"`))
    },
  )
})

describe('the handler', () => {
  test('keeps owners apart', async ({ connect }) => {
    const as = await connect()
    const [ann, bob] = [as('ann'), as('bob/../ann')]
    const file = makeFile('a.txt', 'private')
    const id = await ann.send(file)

    expect((await as(undefined).open(file)).status).toBe(401)
    expect((await bob.open(file, { resume: id })).id).not.toBe(id)
    expect((await bob.sign(id, file.bytes)).status).toBe(404)
    expect((await bob.merge(id, file)).status).toBe(404)
    expect((await bob.call('DELETE', `/uploads/${id}`)).status).toBe(404)

    const stored = await ann.merge(id, file)
    expect(await bob.open(file)).not.toHaveProperty('duplicate')
    expect(await bob.open(file, { hash: undefined })).not.toHaveProperty('needsHash')
    expect((await bob.merge(id, file)).status).toBe(404)
    expect((await bob.call('DELETE', `/files/${stored.id}`)).status).toBe(404)
    expect(await ann.text(stored.id)).toBe('private')
  })

  test('refuses what breaks its rules or the protocol', async ({ connect }) => {
    const ann = (await connect({ maxSize: '1KB', accept: '.txt' }))('ann')
    const file = makeFile('a.txt', 'text')
    expect(await ann.open(file, { size: KiB + 1 })).toMatchObject({ status: 413, code: 'too-large' })
    expect(await ann.open(file, { name: 'a.exe' })).toMatchObject({ status: 415, code: 'type' })
    expect((await ann.open(file, { partSize: PART - 1 })).status).toBe(400)
    const { id } = await ann.open(file)
    for (const number of [0, 2, '1']) expect((await ann.sign(id, file.bytes, number)).status).toBe(400)
    expect((await ann.call('POST', `/uploads/${id}/merge`, { hash: file.hash, key: '1' })).status).toBe(400)
    expect((await ann.fetchFile('..%2Fuploads')).status).toBe(404)
    expect(() => createS3Handler({ bucket: 'b', owner: () => 1 })).toThrow('"client"')
  })

  test('holds the real bytes to the declared size and the MD5', async ({ connect, bucket }) => {
    const ann = (await connect({ maxSize: 4 }))('ann')
    const [file, larger] = [makeFile('a.txt', 'four'), Buffer.from('more than four')]
    const { id } = await ann.open(file)
    expect(await put(await ann.sign(id, larger), larger)).toBe(403)
    expect(await put(await ann.sign(id, file.bytes), 'five')).toBe(400)

    // As on a store that ignores the signed length.
    const [{ Key, UploadId }] = await bucket.multiparts()
    await bucket.client.send(
      new UploadPartCommand({ Bucket: bucket.name, Key, UploadId, PartNumber: 1, Body: larger }),
    )
    expect(await ann.merge(id, file)).toMatchObject({ status: 409, code: 'incomplete' })
    expect(await bucket.keys('/content/')).toEqual([])
  })

  test('asks for the hash only of a lookalike, and only the hash makes a duplicate', async ({ connect }) => {
    const ann = (await connect())('ann')
    const [file, other] = [makeFile('a.txt', 'one'), makeFile('b.txt', 'two')]
    await ann.upload(file)
    expect(await ann.open(other, { hash: undefined, fingerprint: 'g' })).toMatchObject({ parts: [] })
    expect(await ann.open(other, { hash: undefined })).toEqual({ status: 200, needsHash: true })
    expect(await ann.text((await ann.upload(other)).id)).toBe('two')
  })

  test('shared content stays until its last file is deleted', async ({ connect, bucket }) => {
    const ann = (await connect({ prefix: '/my/files/' }))('ann')
    const first = await ann.upload(makeFile('a.txt', 'same'))
    const second = await ann.upload(makeFile('b.txt', 'same'))
    expect(await bucket.keys('/content/')).toHaveLength(1)

    await ann.call('DELETE', `/files/${first.id}`)
    expect((await ann.fetchFile(first.id)).status).toBe(404)
    expect(await ann.text(second.id)).toBe('same')
    expect((await bucket.keys()).map((key) => key.replace(/[0-9a-f]{32}/g, '*'))).toEqual([
      'my/files/v1/content/*/*',
      'my/files/v1/files/*.json',
      'my/files/v1/index/*/*/*/*/*',
    ])
    await ann.call('DELETE', `/files/${second.id}`)
    expect(await bucket.keys()).toEqual([])
  })

  test('a duplicate whose original is deleted under it does not become a file', async ({
    connect,
    bucket,
  }) => {
    const ann = (await connect())('ann')
    const original = await ann.upload(makeFile('a.txt', 'same'))
    const copy = makeFile('b.txt', 'same')
    const id = await ann.send(copy)
    bucket.intercept = async (req, res, pass, { method, url }) => {
      if (method === 'PUT' && url.includes('/index/')) await ann.call('DELETE', `/files/${original.id}`)
      pass()
    }
    expect((await ann.merge(id, copy)).status).toBe(404)
    expect(await bucket.keys()).toEqual([])
  })

  describe('a merge', () => {
    const quietly = () => {
      const log = vi.spyOn(console, 'error').mockImplementation(() => {})
      onTestFinished(() => log.mockRestore())
    }

    test('fails on a 200 with an error in it, and can then be repeated', async ({ connect, bucket }) => {
      quietly()
      const ann = (await connect())('ann')
      const file = makeFile('a.txt', 'text')
      const id = await ann.send(file)
      bucket.intercept = (req, res, pass, { completes }) =>
        completes ? reply(req, res, 200, s3Error('InternalError'), XML) : pass()
      expect((await ann.merge(id, file)).status).toBe(500)
      expect(await bucket.keys('/files/')).toEqual([])

      bucket.intercept = undefined
      expect(await ann.text((await ann.merge(id, file)).id)).toBe('text')
    })

    test('succeeds when the answer is lost and the store then knows no such upload', async ({
      connect,
      bucket,
    }) => {
      const ann = (await connect())('ann')
      const file = makeFile('a.txt', 'text')
      const id = await ann.send(file)
      let completed = false
      bucket.intercept = (req, res, pass, { completes, query }) => {
        if (completed && query.has('uploadId')) return reply(req, res, 404, s3Error('NoSuchUpload'), XML)
        if (!completes) return pass()
        completed = true
        pass((answer) => answer.resume().on('end', () => reply(req, res, 504)))
      }
      expect(await ann.text((await ann.merge(id, file)).id)).toBe('text')
      expect(bucket.requests.filter(({ completes }) => completes).map(({ status }) => status)).toEqual([
        504, 404,
      ])
    })

    test('gives the same file again, and calls onComplete until that has returned', async ({
      connect,
      bucket,
    }) => {
      quietly()
      const onComplete = vi.fn(() => 'noted').mockRejectedValueOnce(new Error('The database is down'))
      const ann = (await connect({ onComplete }))('ann')
      const file = makeFile('a.txt', 'text')
      const id = await ann.send(file)
      expect((await ann.merge(id, file)).status).toBe(500)
      const stored = await ann.merge(id, file)
      expect(stored).toMatchObject({ status: 200, result: 'noted' })
      expect(await ann.merge(id, file)).toEqual(stored)
      expect((await ann.merge(id, { ...file, hash: md5('other') })).status).toBe(409)
      expect(onComplete).toHaveBeenCalledTimes(2)
      expect(await bucket.keys('/files/')).toHaveLength(1)
    })
  })

  test('a link never runs as a page, takes ranges, and obeys canDownload', async ({ connect }) => {
    const ann = (await connect({ canDownload: (req, { owner }) => req.headers['x-user'] === owner }))('ann')
    const file = makeFile('a.html', '<script></script>')
    const { id: upload } = await ann.open(file, { type: 'text/html' })
    await put(await ann.sign(upload, file.bytes), file.bytes)
    const { id } = await ann.merge(upload, file)
    expect((await ann.fetchFile(id)).status).toBe(403)

    const headers = { 'X-User': 'ann' }
    const redirect = await ann.fetchFile(id, { headers, redirect: 'manual' })
    expect([redirect.status, redirect.headers.get('cache-control')]).toEqual([302, 'no-store'])
    const part = await ann.fetchFile(id, { headers: { ...headers, Range: 'bytes=1-6' } })
    expect(await part.text()).toBe('script')
    for (const answer of [part, await ann.fetchFile(id, { headers, method: 'HEAD' })]) {
      expect(Object.fromEntries(answer.headers)).toMatchObject({
        'content-type': 'application/octet-stream',
        'content-disposition': 'attachment; filename="a.html"',
      })
    }
  })
})

describe('for the app', () => {
  const refuse = () => Promise.reject(new UploadError('refused', 'Not this one'))
  const [one, two] = [Buffer.from('one'), Buffer.from('other')].map((bytes) => ({
    name: `${bytes}.txt`,
    bytes,
    size: bytes.length,
    hash: md5(bytes),
  }))

  test('files gives, lists, counts and deletes, and canDelete narrows', async ({ connect, bucket }) => {
    const [onComplete, logger] = [vi.fn(), quietLogger()]
    const as = await connect({ onComplete, logger, canDelete: () => false })
    const { files } = as
    const { id } = await as('ann').upload(one)
    await as('ann').upload({ ...one, name: 'copy.txt' })
    const foreign = await as('bob').upload(two)
    expect(await files.get(id)).toEqual(onComplete.mock.calls[0][0])
    expect([await text(await files.open(id)), await files.get('../x')]).toEqual(['one', undefined])
    expect(await listed(files)).toHaveLength(3)

    bucket.requests.length = 0
    expect(await listed(files, { owner: 'ann' })).toMatchObject([{ owner: 'ann' }, { owner: 'ann' }])
    expect(await files.usage('ann')).toEqual({ files: 2, bytes: 6 })
    expect(bucket.requests.filter(({ url }) => url.includes(foreign.id))).toEqual([])
    expect((await as('ann').call('DELETE', `/files/${id}`)).status).toBe(403)
    expect([await files.delete(id), await files.delete(id)]).toEqual([true, false])
    expect(await files.usage('ann')).toEqual({ files: 1, bytes: 3 })

    const Key = `chunked-upload/v1/files/${foreign.id}.json`
    await bucket.client.send(new PutObjectCommand({ Bucket: bucket.name, Key, Body: '{"id' }))
    expect(await listed(files)).toHaveLength(1)
    expect(logger.lines).toEqual([expect.stringContaining(`${Key} in the bucket`)])
  })

  test.for(['beforeUpload', 'onComplete'])(
    'a refusal from %s reaches the person, and leaves nothing',
    async (name, { openS3, bucket }) => {
      const hook = vi.fn(refuse)
      const app = await openS3({}, { [name]: hook })
      await app.pick(makeFile('a.bin', KiB))
      expect(await app.failed()).toMatchObject({
        code: 'refused',
        message: expect.stringContaining('Not this one'),
      })
      expect([hook.mock.calls.length, await bucket.keys(), await bucket.multiparts()]).toEqual([1, [], []])
    },
  )

  test('a quota counts open uploads, and two handlers never let it be passed', async ({ connect }) => {
    const as = await connect({
      beforeUpload: async ({ owner, size, pending }) =>
        (await as.files.usage(owner)).bytes + pending.bytes + size > 13 && refuse(),
    })
    const ann = as('ann')
    await ann.upload(one)
    const { id } = await ann.open(two)
    const racers = await Promise.all([1, 2, 3, 4].map(() => ann.open(two)))
    racers.push(await ann.open(two))
    expect(racers.filter(({ status }) => status === 200)).toHaveLength(1)
    expect((await ann.open(two, { resume: id })).id).toBe(id)
  })

  test('an id never gets other content, and a key never makes a second file', async ({ connect }) => {
    const as = await connect()
    const approved = await as('ann').upload(one)
    expect((await as('ann').upload(one)).id).toBe(approved.id)
    await as.files.delete(approved.id)
    const { id } = await as('ann').upload({ ...two, name: one.name, hash: one.hash })
    expect([await as('ann').text(id), (await as('ann').fetchFile(approved.id)).status]).toEqual([
      'other',
      404,
    ])
  })

  test.for([KiB, MiB])(
    'content of %i bytes is shared only under its true hash',
    async (size, { connect, bucket }) => {
      const as = await connect({ logger: quietLogger() })
      const ann = as('ann')
      const [real, fake] = [makeFile('real.bin', size), makeFile('fake.bin', size)]
      await ann.upload({ ...fake, hash: real.hash })
      const stored = await ann.upload(real)
      expect(md5(Buffer.from(await (await ann.fetchFile(stored.id)).arrayBuffer()))).toBe(real.hash)
      const copy = await ann.upload({ ...real, name: 'copy.bin' })
      expect((await as.files.get(copy.id)).key).toBe((await as.files.get(stored.id)).key)
      for (const { id } of await listed(as.files)) await as.files.delete(id)
      expect(await bucket.keys()).toEqual([])
    },
  )

  test('only files that were made under expireUnkeptAfter, and never kept, expire', async ({
    connect,
    bucket,
  }) => {
    const older = await (await connect())('ann').upload(one)
    const onComplete = ({ id, name }) => name === two.name && as.files.keep(id)
    const as = await connect({ expireUnkeptAfter: 5000, onComplete })
    const kept = await as('ann').upload(two)
    const unkept = await as('ann').upload({ ...one, name: 'copy.txt' })
    expect([kept.result, unkept.status]).toEqual([true, 200])
    await expect.poll(() => bucket.keys('/unkept/'), { interval: 500 }).toEqual([])
    expect([
      await as.files.keep(unkept.id),
      await as('ann').text(older.id),
      await as('ann').text(kept.id),
    ]).toEqual([false, 'one', 'other'])
    expect(await as.files.usage('ann')).toEqual({ files: 2, bytes: 8 })
  })

  test('keep says no if it comes while a sweep deletes the file', async ({ connect, bucket }) => {
    const as = await connect({ expireUnkeptAfter: 2000 })
    let keeping
    bucket.intercept = async (req, res, pass, { method, url }) => {
      const id = method === 'DELETE' && /\/index\/.*\/(\w{32})/.exec(url)?.[1]
      if (id) {
        keeping ??= as.files.keep(id)
        await keeping
      }
      pass()
    }
    await as('ann').upload(one)
    await expect.poll(bucket.keys, { interval: 500 }).toEqual([])
    expect(await keeping).toBe(false)
  })

  test.for(['/index/', '/files/'])(
    'a handler that stops before it writes to %s leaves no orphan',
    async (folder, { connect, bucket }) => {
      const ann = (await connect({ logger: quietLogger() }))('ann')
      const [retried, cancelled, abandoned] = ['retried', 'cancelled', 'abandoned'].map((name) =>
        makeFile(name, name),
      )
      bucket.intercept = (req, res, pass, { method, url }) =>
        method === 'PUT' && url.includes(folder) ? reply(req, res, 403, s3Error('AccessDenied'), XML) : pass()
      const ids = []
      for (const file of [retried, cancelled, abandoned]) {
        ids.push(await ann.send(file))
        expect((await ann.merge(ids.at(-1), file)).status).toBe(500)
      }
      bucket.intercept = undefined
      await ann.send(one)
      expect(await bucket.keys('/content/')).toHaveLength(3)
      const stored = await ann.merge(ids[0], retried)
      await ann.call('DELETE', `/uploads/${ids[1]}`)

      const { files } = await connect({ expireAfter: 500 })
      await expect.poll(() => bucket.keys('/uploads/'), { interval: 500 }).toEqual([])
      expect([await ann.text(stored.id), await files.usage('ann')]).toEqual([
        'retried',
        { files: 1, bytes: 7 },
      ])
      expect([(await bucket.keys()).length, await bucket.multiparts()]).toEqual([3, []])
    },
  )

  test('ready rejects for a missing bucket, and a closed handler answers 503', async ({ bucket }) => {
    const handler = createS3Handler({
      client: bucket.client,
      bucket: 'missing',
      owner: () => 1,
      logger: quietLogger(),
    })
    await expect(handler.ready).rejects.toMatchObject({ name: 'NoSuchBucket' })
    await handler.close()
    expect((await s3ClientOf(await listen(handler)).open(one)).status).toBe(503)
  })

  test('a link to Aliyun OSS asks for no type', async ({ connect, bucket }) => {
    const { id } = await (await connect())('ann').upload(one)
    // It only signs: its requests go to the local store.
    const client = new S3Client({
      endpoint: 'https://oss-cn-hangzhou.aliyuncs.com',
      region: 'x',
      credentials: bucket.client.config.credentials,
    })
    client.send = bucket.client.send.bind(bucket.client)
    const origin = await listen(closing(createS3Handler({ client, bucket: bucket.name, owner: () => 1 })))
    const link = (await s3ClientOf(origin).fetchFile(id, { redirect: 'manual' })).headers.get('location')
    expect(link.match(/response-[\w-]+/g)).toEqual(['response-content-disposition'])
  })
})
