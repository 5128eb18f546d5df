import { createHash, randomUUID } from 'node:crypto'
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest'
import { runCommand } from '../../src/cli/command'
import { OPTIONAL, REQUIRED } from '../../src/cli/rules'
import { test } from '../support/browser'
import { csvBytes, isCompressed, slowWayTo } from '../support/compression'
import { KiB, makeFile, md5, MiB, randomBytes, tempFolder } from '../support/files'
import { frameOf, groupClientOf, memberOf, some } from '../support/groups'
import { compileSpring, HEAP_MIB, javaFilesIn, pageFor, startSpring } from '../support/spring'

const DAY_MS = 24 * 3600 * 1000
const root = mkdtempSync(join(tmpdir(), 'spring-'))
const classes = join(root, 'classes')
/** One server for the tests that do not restart it. Each of them is another user. */
let spring

beforeAll(async () => {
  await compileSpring(classes)
  spring = await startSpring(classes, join(root, 'shared'))
}, 180_000)

afterAll(async () => {
  await spring?.kill()
  rmSync(root, { recursive: true, force: true })
})

async function startOwn(folder, settings) {
  const own = await startSpring(classes, folder, settings)
  onTestFinished(own.kill)
  return own
}

function newUser(server = spring, name = randomUUID()) {
  const client = groupClientOf(server.action, name)
  return {
    ...client,
    /** Opens an upload, sends all its bytes, and gives its id. */
    async fill(bytes, description) {
      const { id } = await client.open(bytes, description)
      await client.put(id, bytes)
      return id
    },
    async store(bytes, description) {
      const id = await this.fill(bytes, description)
      return client.merge(id, bytes, { key: randomUUID() })
    },
    hashOf: async (file) => md5((await client.download(file.id)).bytes),
  }
}

/** Gives a function that lists what was added since this call. */
function since(list) {
  const before = new Set(list())
  return () => list().filter((item) => !before.has(item))
}

const callsFor = (file) => spring.hookCalls().filter((id) => id === file.id).length

test('names no servlet class, so that it is the same source for Spring Boot 2 and 3', () => {
  const sources = javaFilesIn('examples/spring')
  expect(sources).toHaveLength(2)
  for (const path of sources) expect(readFileSync(path, 'utf8')).not.toMatch(/javax\.|jakarta\./)
})

test('passes the check, with duplicates, groups and compression, in an app whose own JSON is different', async () => {
  const ownRoute = await fetch(new URL('/api/own', spring.action))
  expect(await ownRoute.json()).toEqual({ code: 200, data: { order_id: '7' } })

  const added = since(spring.stored)
  const lines = []
  const print = (line) => lines.push(line)
  const status = await runCommand(['check', spring.action, '--header', 'x-user: check'], { print })
  expect(lines.filter((line) => line && !line.startsWith('passed'))).toEqual([
    'absent   (optional) Merges a small file with its last chunk',
    'absent   (optional) Stores a small file from "content", in one request',
    `${REQUIRED.length + OPTIONAL.length - 2} passed, 0 failed, 2 optional and absent.`,
  ])
  expect(lines.filter((line) => /^passed.*(duplicate|group|compressed)/.test(line))).toHaveLength(10)
  expect(status).toBe(0)
  expect(added()).toEqual([])
})

describe('with the component', () => {
  test('resumes a file after a reload, and again after the server was killed', async ({ open }) => {
    const chunkSize = 100 * KiB
    const file = makeFile('年度报告.zip', MiB)
    const folder = tempFolder()
    let own = await startOwn(folder)
    const server = await pageFor(() => own, 'ann')
    const app = await open({ chunkSize }, { server })

    async function pickAfterReload(heldFrom) {
      await app.load()
      server.requests.length = 0
      server.intercept = (req, res, _, { offset }) => {
        if (offset !== heldFrom) server.forward(req, res)
      }
      await app.pick(file)
    }
    const chunksSent = () => server.steps('chunk').map(({ offset }) => offset / chunkSize)

    await pickAfterReload(3 * chunkSize)
    await expect.poll(chunksSent).toEqual([0, 1, 2, 3])
    await pickAfterReload(6 * chunkSize)
    await expect.poll(chunksSent).toEqual([3, 4, 5, 6])
    await own.kill()
    own = await startOwn(folder)
    await pickAfterReload(Infinity)

    const entry = await app.uploaded()
    await app.expectStored(entry, file)
    expect(chunksSent()).toEqual([6, 7, 8, 9, 10])
    expect(entry.response.result.ownerName).toBe('ann')
    expect(own.hookCalls()).toEqual([entry.id])
  })

  test('sends a folder in groups', async ({ open }) => {
    const folder = tempFolder()
    const files = Array.from({ length: 150 }, (_, n) => makeFile(`资料/${n % 7}/${n}.txt`, n * 50, folder))
    files.push(makeFile('资料/large.bin', 5 * MiB, folder))
    const server = await pageFor(() => spring, 'folder')
    const app = await open({ multiple: true, directory: true }, { server })
    const before = spring.hookCalls().length
    await app.drop(join(folder, '资料'))
    await expect.poll(app.model, { timeout: 60_000 }).toHaveLength(files.length)

    const entries = await app.model()
    for (const file of files) {
      const entry = entries.find(({ response }) => response.result.path === file.name)
      expect(md5(await server.download(entry.url)), file.name).toBe(file.hash)
    }
    expect(spring.hookCalls().slice(before).sort()).toEqual(entries.map(({ id }) => id).sort())
    expect(server.steps('send').length).toBeGreaterThan(0)
    expect(server.steps('merge').length).toBeLessThan(files.length / 5)
  })

  test('sends a CSV compressed on a slow connection', async ({ open }) => {
    const file = makeFile('orders.csv', csvBytes(2 * MiB))
    const server = await pageFor(() => spring, 'csv')
    const app = await open({}, { server, url: await slowWayTo(server.url) })
    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)

    // After a refusal, the client would send the same bytes uncompressed, with no error.
    const chunks = server.steps('chunk')
    expect(chunks.filter(({ status }) => status !== 200)).toEqual([])
    expect(chunks.some(isCompressed)).toBe(true)
    expect(server.bytesSent()).toBeLessThan(file.size)
  })

  test('shows an error while onComplete fails, and a retry sends no byte again', async ({ open }) => {
    const file = makeFile('a.bin', MiB)
    const server = await pageFor(() => spring, 'retry')
    const app = await open({ retries: 0 }, { server })
    const before = spring.hookCalls().length
    writeFileSync(join(spring.hooks, 'down'), '')
    onTestFinished(() => rmSync(join(spring.hooks, 'down'), { force: true }))
    await app.pick(file)
    await app.failed()
    expect(await app.errorText()).not.toContain('database')
    await expect.poll(spring.log).toContain('The database is down')

    rmSync(join(spring.hooks, 'down'))
    await app.click('Retry')
    await app.until('success')
    const entry = await app.uploaded()
    await app.expectStored(entry, file)
    expect(server.bytesSent()).toBe(file.size)
    expect(spring.hookCalls().slice(before)).toEqual([entry.id, entry.id])
  })
})

describe('owners', () => {
  test('without a login, each route but the download gives 401', async () => {
    const file = await newUser().store(randomBytes(10))
    const routes = [
      'uploads',
      'uploads/1/merge',
      'uploads/group/ask',
      'uploads/group/send',
      'uploads/group/send/gzip',
    ]
    const requests = [
      ...routes.map((route) => ['POST', route]),
      ['PUT', 'uploads/1?offset=0'],
      ['PUT', 'uploads/1/gzip?offset=0&size=1'],
      ['DELETE', 'uploads/1'],
      ['DELETE', `files/${file.id}`],
    ]
    for (const [method, route] of requests) {
      const response = await fetch(`${spring.action}/${route}`, { method })
      expect([response.status, (await response.json()).code], route).toEqual([401, 'unauthorized'])
    }
    expect((await fetch(spring.action + file.url)).status).toBe(200)
  })

  test("nobody can use or see another user's upload, key or file", async () => {
    const [ann, bob] = [newUser(), newUser()]
    const bytes = randomBytes(1000)
    const id = await ann.fill(bytes)
    expect((await bob.put(id, bytes)).status).toBe(404)
    expect((await bob.merge(id, bytes, { key: 'k' })).status).toBe(404)
    expect((await bob.call('DELETE', `/uploads/${id}`)).status).toBe(404)

    const file = await ann.merge(id, bytes, { key: 'k' })
    const member = memberOf('k', bytes, { sent: false })
    expect((await bob.merge(id, bytes, { key: 'k' })).status).toBe(404)
    expect((await bob.call('DELETE', `/files/${file.id}`)).status).toBe(404)
    expect(await bob.ask([member])).toEqual([{}])
    expect(await bob.send([member])).toMatchObject([{ error: { code: 'incomplete' } }])
    expect((await bob.open(bytes)).ranges).toEqual([])
    expect((await bob.open(bytes, { hash: md5(bytes) })).duplicate).toBeUndefined()

    expect((await ann.open(bytes, { hash: md5(bytes) })).duplicate).toEqual({ name: 'a.bin' })
    expect(await ann.hashOf(file)).toBe(md5(bytes))
  })
})

describe('files', () => {
  test('a wrong hash stores nothing, and does not reach onComplete', async () => {
    const [user, bytes] = [newUser(), randomBytes(1000)]
    const [added, calls] = [since(spring.stored), since(spring.hookCalls)]
    const id = await user.fill(bytes)
    const hash = md5('other')
    expect(await user.merge(id, bytes, { hash, key: 'k' })).toMatchObject({ status: 422, code: 'corrupt' })
    expect(await user.send([memberOf('k', bytes, { hash })])).toMatchObject([{ error: { code: 'corrupt' } }])
    expect([added(), calls()]).toEqual([[], []])
  })

  test('a refused file leaves nothing, and the rest of its group is stored', async () => {
    const [user, bytes] = [newUser(), randomBytes(1000)]
    const added = since(spring.stored)
    const [program, virus] = [{ name: 'a.exe' }, { data: { refuses: true } }]
    const byRule = { status: 422, code: 'refused', message: 'No programs' }
    const byHook = { status: 422, code: 'refused', message: 'A virus was found' }
    expect(await user.open(bytes, program)).toMatchObject(byRule)
    expect(await user.store(bytes, virus)).toMatchObject(byHook)

    const members = [memberOf('a', bytes, program), memberOf('b', bytes, virus), memberOf('c', bytes)]
    expect(await user.ask(members)).toEqual([{ error: byRule }, {}, {}])
    const [first, second, { file }] = await user.send(members)
    expect([first, second]).toEqual([{ error: byRule }, { error: byHook }])
    expect(await user.hashOf(file)).toBe(md5(bytes))
    await user.call('DELETE', `/files/${file.id}`)
    expect(added()).toEqual([])
  })

  test('a duplicate outlives its original, and a key gets a new id after a delete', async () => {
    const [user, bytes] = [newUser(), randomBytes(1000)]
    const [original, copy] = await user.send([memberOf('a', bytes), memberOf('b', bytes, { sent: false })])
    await user.call('DELETE', `/files/${original.file.id}`)
    expect(await user.hashOf(copy.file)).toBe(md5(bytes))

    const [again] = await user.send([memberOf('a', bytes, { sent: false })])
    expect(await user.hashOf(again.file)).toBe(md5(bytes))
    expect((await user.download(original.file.id)).status).toBe(404)
    expect(await user.send([memberOf('a', randomBytes(5))])).toMatchObject([{ error: { code: 'conflict' } }])
  })

  test('onComplete may move the content away, and still runs once', async () => {
    const [user, bytes] = [newUser(), randomBytes(1000)]
    const member = memberOf('a', bytes, { data: { moves: true } })
    const [{ file }] = await user.send([member])
    expect(file.url).toBe(`https://bucket.test/${file.id}`)
    expect(md5(readFileSync(join(spring.hooks, file.id)))).toBe(md5(bytes))
    expect(await user.send([member])).toEqual([{ file }])
    expect(callsFor(file)).toBe(1)
    expect(await user.ask([memberOf('b', bytes)])).toEqual([{}])
  })

  test('a failure in onComplete fails only that file of a group, and the log says why', async () => {
    const user = newUser()
    const [good, bad] = some(2)
    const [first, second] = await user.send([{ ...bad, data: { deletes: true } }, good])
    expect(first).toMatchObject({ error: { status: 500, code: 'server' } })
    expect(await user.hashOf(second.file)).toBe(good.hash)
    expect(await user.ask([bad])).toEqual([{}])
    await expect.poll(spring.log).toContain('onComplete cannot delete its own file')
  })

  test('a result that cannot be saved, or a URL that the client would misread, fails only its file', async () => {
    const [noJson, badUrl, good] = some(3)
    const entries = await newUser().send([
      { ...noJson, data: { returnsNoJson: true } },
      { ...badUrl, data: { url: '/static/files/a.png' } },
      { ...good, data: { url: '/static/a.png' } },
    ])
    expect(entries.map(({ error, file }) => error?.status ?? file.url)).toEqual([500, 500, '/static/a.png'])
  })

  test("a stored file's key gets no other file past beforeUpload", async () => {
    const [user, stored, program] = [newUser(), randomBytes(10), randomBytes(20)]
    await user.send([memberOf('a', stored)])
    const id = await user.fill(program, { name: 'a.exe', key: 'a', hash: md5(stored) })
    expect(await user.merge(id, program, { key: 'b' })).toMatchObject({ status: 404 })
  })

  test('the repeat of a slow merge hears its refusal', async () => {
    const [user, bytes] = [newUser(), randomBytes(10)]
    const id = await user.fill(bytes, { data: { waits: 'scan', refuses: true } })
    const calls = since(spring.hookCalls)
    const first = user.merge(id, bytes, { key: 'k' })
    await expect.poll(calls).toHaveLength(1)
    await sleep(1100)
    spring.release('scan')
    await first
    expect(await user.merge(id, bytes, { key: 'k' })).toMatchObject({ message: 'A virus was found' })
    expect(calls()).toHaveLength(1)
  })

  test('odd names stay text, on disk and in the download', async () => {
    const user = newUser(spring, '../owner')
    const added = since(spring.stored)
    const names = [
      '../../up\r\nX-Extra: 1',
      'C:\\a\0b',
      `报告 "100%" *+';😀\u2028.html`,
      '名'.repeat(1024),
      '..',
    ]
    for (const name of names) {
      const bytes = Buffer.from(name)
      const description = { name, path: name, fingerprint: name.slice(0, 99), type: 'text/html' }
      const id = await user.fill(bytes, description)
      const file = await user.merge(id, bytes, { key: name.slice(0, 99) })
      const { headers, bytes: downloaded } = await user.download(file.id)
      expect([file.name, downloaded.toString()]).toEqual([name, name])

      const [, encoded] = /^attachment; filename\*=UTF-8''([\w%.-]+)$/.exec(
        headers.get('content-disposition'),
      )
      expect(decodeURIComponent(encoded)).toBe(name.slice(-255))
      expect(headers.get('content-type')).toBe('application/octet-stream')
      expect(headers.get('x-content-type-options')).toBe('nosniff')
      expect(headers.get('content-security-policy')).toContain('sandbox')
    }
    expect(added().filter((path) => !/^[a-z]+\/[0-9a-f/-]+(\.json)?$/.test(path))).toEqual([])
    expect(readdirSync(join(root, 'shared')).sort()).toEqual(['hooks', 'store'])
  })

  test('a file and its chunks may be larger than the heap', async () => {
    const user = newUser()
    const chunks = ['a', 'b', 'c'].map((seed) => randomBytes(1.5 * HEAP_MIB * MiB, seed))
    const { length } = chunks[0]
    const hasher = createHash('md5')
    for (const chunk of chunks) hasher.update(chunk)
    const hash = hasher.digest('hex')

    const { id } = await user.open(chunks[0], { size: chunks.length * length })
    await Promise.all(
      chunks.map((chunk, n) => user.call('PUT', `/uploads/${id}?offset=${n * length}`, chunk)),
    )
    const file = await user.call('POST', `/uploads/${id}/merge`, { hash, key: 'k' })
    expect(await user.hashOf(file)).toBe(hash)
    await user.call('DELETE', `/files/${file.id}`)
  })

  test('names what is wrong with a request', async () => {
    const [user, bytes] = [newUser(), randomBytes(2)]
    const { id } = await user.open(bytes)
    const calls = since(spring.hookCalls)
    const frame = frameOf(some(2))
    const asForm = { 'content-type': 'application/x-www-form-urlencoded' }
    const asJson = { 'content-type': 'application/json' }
    for (const [status, message, sending] of [
      [400, /JSON object/, user.call('POST', '/uploads', Buffer.from('[1'), asJson)],
      [400, /"size"/, user.open(bytes, { size: 1.5 })],
      [400, /"size"/, user.open(bytes, { size: -1 })],
      [400, /"name"/, user.open(bytes, { name: 'a'.repeat(1025) })],
      [400, /"algorithm"/, user.open(bytes, { algorithm: 'crc' })],
      [400, /"hash"/, user.open(bytes, { hash: '*' })],
      [413, /limit/, user.open(bytes, { size: 2 ** 50 })],
      [413, /JSON/, user.open(bytes, { data: { text: 'a'.repeat(MiB) } })],
      [415, /application\/json/, user.call('POST', '/uploads', {}, { 'content-type': 'text/plain' })],
      [
        415,
        /octet-stream/,
        user.call('POST', '/uploads/group/send', frame, { 'content-type': 'text/plain' }),
      ],
      [400, /"offset"/, user.call('PUT', `/uploads/${id}?offset=-1`, bytes)],
      [400, /past the end/, user.call('PUT', `/uploads/${id}?offset=1`, bytes)],
      [400, /filter/, user.call('PUT', `/uploads/${id}?offset=0`, Buffer.from('hi'), asForm)],
      [400, /"key"/, user.merge(id, bytes)],
      [400, /"files"/, user.call('POST', '/uploads/group/ask', {})],
      [400, /shorter/, user.post(frame.subarray(0, -1))],
      [400, /longer/, user.post(Buffer.concat([frame, bytes]))],
      [413, /group/, user.post(frameOf(some(501, 1)))],
      [413, /group/, user.post(frameOf(some(1, MiB + 1)))],
      [404, /No such/, user.put('0'.repeat(32), randomBytes(20 * MiB))],
    ]) {
      expect(await sending).toMatchObject({ status, message: expect.stringMatching(message) })
    }
    expect(calls()).toEqual([])
  })
})

describe('compressed bodies', () => {
  const putGzip = (user, id, body, size) =>
    user.call('PUT', `/uploads/${id}/gzip?offset=0&size=${size}`, body)

  test('names what is wrong with one, and keeps nothing of it', async () => {
    const [user, bytes] = [newUser(), randomBytes(20 * KiB)]
    const { id } = await user.open(bytes)
    const added = since(spring.stored)
    const gzip = gzipSync(bytes)
    const withByte = (index, value) => Buffer.from(gzip).fill(value, index, index + 1)
    for (const [status, message, body, size = bytes.length] of [
      [400, /not gzip/, bytes],
      [400, /shorter/, Buffer.alloc(0)],
      [400, /cut short/, gzip.subarray(0, 1000)],
      [400, /shorter/, gzip.subarray(0, -1)],
      // A block of an unknown type, a wrong byte, and a wrong length in the trailer.
      [400, /damaged/, withByte(10, 0xff)],
      [400, /damaged/, withByte(1000, gzip[1000] ^ 1)],
      [400, /damaged/, withByte(gzip.length - 1, 1)],
      [400, /longer/, Buffer.concat([gzip, Buffer.alloc(1)])],
      [400, /longer/, Buffer.concat([gzip, gzipSync('')])],
      [400, /more than "size"/, gzip, 0],
      [400, /more than "size"/, gzipSync(Buffer.alloc(2 * HEAP_MIB * MiB))],
      [400, /less than "size"/, gzipSync(bytes.subarray(1))],
      [400, /past the end/, gzip, bytes.length + 1],
      [400, /"size" must/, gzip, -1],
      [413, /too large/, gzip, 101 * MiB],
    ]) {
      const response = await putGzip(user, id, body, size)
      expect(response).toMatchObject({ status, message: expect.stringMatching(message) })
    }
    expect([(await user.open(bytes)).ranges, added()]).toEqual([[], []])
  })

  test('takes a header with every optional field', async () => {
    const [user, bytes] = [newUser(), randomBytes(1000)]
    const { id } = await user.open(bytes)
    const gzip = gzipSync(bytes)
    const fields = Buffer.from('\x04\0AB\0\0name\0comment\0', 'latin1')
    const header = Buffer.concat([gzip.subarray(0, 10), fields]).fill(0b11110, 3, 4)
    // The trailer of any gzip stream begins with the CRC-32 of its content.
    const headerCrc = gzipSync(header).subarray(-8, -6)
    await putGzip(user, id, Buffer.concat([header, headerCrc, gzip.subarray(10)]), bytes.length)
    expect(await user.hashOf(await user.merge(id, bytes, { key: 'k' }))).toBe(md5(bytes))
  })

  test('a chunk may inflate to more than the heap', async () => {
    const [user, bytes] = [newUser(), Buffer.alloc(1.5 * HEAP_MIB * MiB, 'a,b,c\n')]
    const { id } = await user.open(bytes)
    await putGzip(user, id, gzipSync(bytes), bytes.length)
    const file = await user.merge(id, bytes, { key: 'k' })
    expect(await user.hashOf(file)).toBe(md5(bytes))
    await user.call('DELETE', `/files/${file.id}`)
  })

  test('a connection that breaks off is not called a damaged body', async () => {
    const [user, bytes] = [newUser(), randomBytes(1000)]
    const { id } = await user.open(bytes)
    const gzip = gzipSync(bytes)
    // In the header, in the data, and in the trailer.
    for (const end of [5, 500, gzip.length - 4]) {
      const line = `PUT /uploads/${id}/gzip?offset=0&size=${bytes.length}`
      const { socket, status } = user.begin(line, { 'Content-Length': gzip.length })
      socket.end(gzip.subarray(0, end))
      expect(await status).toBe(408)
    }
    expect((await user.open(bytes)).ranges).toEqual([])
  })
})

describe('requests at the same time', () => {
  /** Sends a chunk's first byte, and gives a function that sends the rest and gives the status. */
  async function beginChunk(user, id, bytes) {
    const added = since(spring.stored)
    const { socket, status } = user.begin(`PUT /uploads/${id}?offset=0`, { 'Content-Length': bytes.length })
    onTestFinished(() => void socket.destroy())
    socket.write(bytes.subarray(0, 1))
    await expect.poll(added).toEqual([expect.stringMatching(/^scratch/)])
    return () => {
      socket.write(bytes.subarray(1))
      return status
    }
  }

  test('a chunk in flight does not hold up a merge or a discard, and changes nothing after it', async () => {
    const [user, bytes] = [newUser(), randomBytes(1000)]
    const id = await user.fill(bytes)
    const finishAfterMerge = await beginChunk(user, id, randomBytes(1000, 'other'))
    const file = await user.merge(id, bytes, { key: 'k' })
    expect(await finishAfterMerge()).toBe(404)
    expect(await user.hashOf(file)).toBe(md5(bytes))

    const added = since(spring.stored)
    const second = await user.open(bytes, { hash: md5('other') })
    const finishAfterDiscard = await beginChunk(user, second.id, bytes)
    expect((await user.call('DELETE', `/uploads/${second.id}`)).status).toBe(204)
    expect(await finishAfterDiscard()).toBe(404)
    expect(added()).toEqual([])
  })

  test('two tabs send one file, and each gets a whole file', async () => {
    const [user, bytes] = [newUser(), randomBytes(40 * KiB)]
    const [{ id }] = await Promise.all([user.open(bytes), user.open(bytes)])
    const starts = Array.from({ length: 40 }, (_, n) => n * KiB)
    // Each chunk is sent once, so a range that a race loses stays missing.
    await Promise.all(starts.map((start) => user.put(id, bytes, start, start + KiB)))
    const keys = ['a', 'b']
    const merges = await Promise.all(keys.map((key) => user.merge(id, bytes, { key })))
    expect(merges.map(({ status }) => status).sort()).toEqual([200, 404])

    // The tab that lost opens the upload again, and finds a duplicate.
    const lost = merges.findIndex(({ status }) => status === 404)
    await user.open(bytes, { hash: md5(bytes) })
    merges[lost] = await user.merge(id, bytes, { key: keys[lost] })
    for (const file of merges) expect([await user.hashOf(file), callsFor(file)]).toEqual([md5(bytes), 1])
  })

  test('while onComplete is slow, a repeat is told to wait, and onComplete runs once', async () => {
    const [user, bytes] = [newUser(), randomBytes(1000)]
    const data = { waits: 'slow' }
    const members = [memberOf('slow', randomBytes(10), { data }), ...some(2)]
    const id = await user.fill(bytes, { data })
    const calls = since(spring.hookCalls)
    const firstTries = Promise.all([user.merge(id, bytes, { key: 'k' }), user.send(members)])
    await expect.poll(calls).toHaveLength(2)

    const [mergeRepeat, groupRepeat] = await Promise.all([
      user.merge(id, bytes, { key: 'k' }),
      user.send(members),
    ])
    expect(mergeRepeat.status).toBe(202)
    expect(groupRepeat).toEqual(members.map(() => ({ pending: true })))

    spring.release('slow')
    const [merged, [slow, ...rest]] = await firstTries
    expect(rest).toEqual([{ pending: true }, { pending: true }])
    const entries = await user.send(members.map((member) => ({ ...member, sent: false })))
    expect(entries[0]).toEqual(slow)
    for (const [n, { file }] of entries.entries()) expect(await user.hashOf(file)).toBe(members[n].hash)
    expect((await user.merge(id, bytes, { key: 'k' })).id).toBe(merged.id)
    expect([merged, ...entries.map(({ file }) => file)].map(callsFor)).toEqual([1, 1, 1, 1])
  })

  test('a second process on the same folder does not start', async () => {
    await expect(startOwn(join(root, 'shared'))).rejects.toThrow('Another process uses')
  })
})

test("does not start on the Node handler's folder", async () => {
  const folder = tempFolder()
  cpSync('tests/fixtures/folder-v2', join(folder, 'store'), { recursive: true })
  await expect(startOwn(folder)).rejects.toThrow('has another format')
})

test('after a kill, it finishes a cut-off merge, expires what is old, and obeys its limits', async () => {
  const folder = tempFolder()
  let own = await startOwn(folder)
  let user = newUser(own, 'ann')
  const [kept, abandoned, failed, resumed, cutOff] = [1, 2, 3, 4, 5].map((seed) => randomBytes(100, seed))

  const keptFile = await user.store(kept)
  const expiring = since(own.stored)
  await user.fill(abandoned)
  expect((await user.store(failed, { data: { fails: true } })).status).toBe(500)
  await user.post(frameOf(some(2)).subarray(0, -1))
  const expiringPaths = expiring()
  const folders = new Set(expiringPaths.map((path) => path.split('/')[0]))
  expect(folders).toEqual(new Set(['uploads', 'unfinished', 'content', 'scratch']))

  await user.fill(resumed)
  const longAgo = new Date(Date.now() - 8 * DAY_MS)
  for (const path of own.stored()) utimesSync(join(own.directory, path), longAgo, longAgo)
  await user.open(resumed)

  const id = await user.fill(cutOff, { data: { waits: 'restart' } })
  const calls = since(own.hookCalls)
  const killedMerge = user.merge(id, cutOff, { key: 'k' }).catch(() => 'no response')
  await expect.poll(calls).toHaveLength(1)
  await own.kill()
  expect(await killedMerge).toBe('no response')

  own = await startOwn(folder, { 'max-open-uploads': 2, 'max-file-bytes': 2 ** 60 })
  user = newUser(own, 'ann')
  await expect.poll(() => own.stored().filter((path) => expiringPaths.includes(path))).toEqual([])
  expect((await user.open(resumed)).ranges).toEqual([[0, 100]])
  expect(await user.hashOf(keptFile)).toBe(md5(kept))
  expect(await user.open(abandoned)).toMatchObject({ status: 429, code: 'limit' })

  // The cut-off file already shares the upload's bytes, so they must not change.
  await user.put(id, kept)
  own.release('restart')
  const file = await user.merge(id, cutOff, { key: 'k' })
  expect([await user.hashOf(file), calls()]).toEqual([md5(cutOff), [file.id, file.id]])
  expect(await user.open(abandoned, { size: 2 ** 52 })).toMatchObject({ status: 507, code: 'no-space' })
  expect((await user.open(abandoned)).ranges).toEqual([])
})
