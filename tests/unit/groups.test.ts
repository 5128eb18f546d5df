import { nativeTransport } from 'element-plus-chunked-upload'
import { UploadError } from 'element-plus-chunked-upload/server'
import { buffer } from 'node:stream/consumers'
import { beforeEach, expect, test } from 'vitest'
import { KiB, md5 } from '../support/files'
import { fileOf, headless, hurry } from '../support/headless'
import { listed, reply, startServer } from '../support/server'

const filesOf = (count, size = KiB) => Array.from({ length: count }, (_, n) => fileOf(`${n}.bin`, size + n))
const isGroup = ({ step }) => step === 'ask' || step === 'send'

beforeEach(hurry)

async function start(props, options) {
  const server = await startServer(options)
  const upload = headless({ action: server.action, ...props })
  async function expectStored(files) {
    await upload.submit()
    server.intercept = undefined
    expect(upload.model.value.map(({ name }) => name)).toEqual(files.map(({ name }) => name))
    const stored = await Promise.all(upload.model.value.map(({ url }) => server.download(url)))
    expect(stored.map(md5)).toEqual(files.map(({ bytes }) => md5(bytes)))
  }
  return { server, upload, expectStored }
}

test('300 small files take a few requests, and each has its own data, hooks, result and event', async () => {
  const events = []
  let updates = 0
  const { server, upload, expectStored } = await start(
    {
      data: ({ name }) => ({ key: name }),
      onSuccess: ({ name }) => events.push(name),
      'onUpdate:modelValue': () => {
        updates++
      },
    },
    { onComplete: ({ data }) => data.key },
  )
  const files = [...filesOf(300), fileOf('empty', 0), fileOf('large', 2048 * KiB)]
  upload.add(files)
  await upload.submit()
  expect(server.requests.length).toBeLessThan(100)
  expect(updates).toBeLessThan(100)
  await expectStored(files)
  const names = files.map(({ name }) => name)
  expect([upload.model.value.map(({ response }) => response.result), events.sort()]).toEqual([
    names,
    names.toSorted(),
  ])
})

test('two fields that share a transport store their files for their own users', async () => {
  const server = await startServer()
  const transport = nativeTransport({ url: server.action })
  const fields = ['ann', 'bob'].map((user) => ({
    user,
    files: Array.from({ length: 60 }, (_, n) => fileOf(`${user}-${n}.bin`, KiB + n)),
    upload: headless({ transport, headers: { 'x-user': user } }),
  }))
  for (const { upload, files } of fields) upload.add(files)
  await Promise.all(fields.map(({ upload }) => upload.submit()))

  for (const { user, files } of fields) {
    const stored = await listed(server.handler.files, { owner: user })
    expect(stored.map(({ name }) => name).sort()).toEqual(files.map(({ name }) => name).sort())
    expect(server.steps('send').map(({ headers }) => headers['x-user'])).toContain(user)
  }
})

test('a file that the server refuses fails alone, and a skipped duplicate sends no byte', async () => {
  const refuse =
    (bad) =>
    ({ name }) => {
      if (name === bad) throw new UploadError('refused', `Not ${name}`)
    }
  const { server, upload, expectStored } = await start(
    { duplicate: 'skip' },
    { beforeUpload: refuse('40.bin'), onComplete: refuse('41.bin') },
  )
  const files = filesOf(60)
  upload.add(files[50])
  await upload.submit()
  upload.clear()
  const bodies = []
  server.intercept = async (req, res, pass, { step }) => {
    if (step === 'send') {
      req.body = await buffer(req)
      bodies.push(req.body)
    }
    pass()
  }
  upload.add(files)
  await expectStored(files.filter((_, n) => ![40, 41, 50].includes(n)))
  expect(upload.errors.map(({ code, message }) => `${code}: ${message}`).sort()).toEqual([
    'refused: The server refused 40.bin (Not 40.bin)',
    'refused: The server refused 41.bin (Not 41.bin)',
  ])
  expect([40, 50, 51].map((n) => Buffer.concat(bodies).includes(files[n].bytes))).toEqual([
    false,
    false,
    true,
  ])
})

test('duplicates that are taken send no byte either', async () => {
  const { server, upload, expectStored } = await start({ duplicate: 'allow' })
  const files = filesOf(60, 20 * KiB)
  upload.add(files)
  await upload.submit()
  upload.clear()
  server.requests.length = 0
  upload.add(files)
  await expectStored(files)
  expect(server.requests.reduce((sum, { size }) => sum + size, 0)).toBeLessThan(60 * KiB)
  expect([server.storedFiles().length, upload.tasks.value.every(({ instant }) => instant)]).toEqual([
    120,
    true,
  ])
})

test('lost responses make no second file and no question', async () => {
  const duplicates = []
  const { server, upload, expectStored } = await start({
    duplicate: 'skip',
    onDuplicate: (task) => duplicates.push(task),
  })
  server.intercept = (req, res, pass, { step }) => {
    if (step === 'send') res.end = () => res.destroy()
    pass()
  }
  const files = filesOf(60)
  upload.add(files)
  await expectStored(files)
  expect(server.steps('send')).not.toEqual([])
  expect([server.storedFiles().length, duplicates]).toEqual([60, []])
})

test.for([
  ['a 413', (req, res) => reply(req, res, 413)],
  ['a cut connection', (req) => req.socket.resetAndDestroy()],
])('groups shrink under a limit that shows as %s', { tags: ['slow'] }, async ([, refuse]) => {
  const { server, upload, expectStored } = await start()
  server.intercept = (req, res, pass, { size }) => (size > 100 * KiB ? refuse(req, res) : pass())
  const files = [...filesOf(100, 10 * KiB), fileOf('over the limit', 300 * KiB)]
  upload.add(files)
  await expectStored(files)
  expect(server.steps('chunk').length).toBeLessThan(50)
})

test('a firewall that refuses any request with one file in it stops only that file', async () => {
  const { server, upload, expectStored } = await start()
  const files = filesOf(60)
  server.intercept = async (req, res, pass) => {
    req.body = await buffer(req)
    if (req.body.includes(files[45].bytes)) reply(req, res, 403)
    else pass()
  }
  upload.add(files)
  await expectStored(files.filter((_, n) => n !== 45))
  expect(upload.errors.map(({ status }) => status)).toEqual([403])
})

test('a file that is cancelled on its way is not stored, and its group goes on', async () => {
  const { server, upload, expectStored } = await start()
  let cancelled
  server.intercept = async (req, res, pass, { step }) => {
    if (step !== 'send' || cancelled) return pass()
    cancelled = /"name":"(.*?)"/.exec(await buffer(req))[1]
    upload.tasks.value.find(({ name }) => name === cancelled).cancel()
  }
  const files = filesOf(60)
  upload.add(files)
  await upload.submit()
  await expectStored(files.filter(({ name }) => name !== cancelled))
  expect(server.storedFiles()).toHaveLength(59)
})

test('behind a proxy that does not know the routes, files go alone with no error', async () => {
  const { server, upload, expectStored } = await start()
  server.intercept = (req, res, pass, entry) => (isGroup(entry) ? reply(req, res, 404) : pass())
  const files = filesOf(60)
  upload.add(files)
  await expectStored(files)
  expect([upload.errors, server.requests.some(isGroup)]).toEqual([[], true])
})

test.for([
  ['parallel-files', () => ({ parallelFiles: 2 }), 40],
  ['a smaller chunk-size', () => ({ chunkSize: 600 }), 40],
  [
    'a transport that the app has changed',
    (url) => ({ action: undefined, transport: { ...nativeTransport({ url }) } }),
    40,
  ],
  ['only a few files', () => ({}), 5],
])('with %s there are no groups', { tags: ['slow'] }, async ([, props, count]) => {
  const server = await startServer()
  const upload = headless({ action: server.action, ...props(server.action) })
  upload.add(filesOf(count))
  await upload.submit()
  expect([upload.model.value.length, server.requests.filter(isGroup)]).toEqual([count, []])
})
