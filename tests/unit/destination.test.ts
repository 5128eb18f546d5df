import { tusTransport } from 'element-plus-chunked-upload'
import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import { reactive, ref } from 'vue'
import { KiB } from '../support/files'
import { fileOf, headless, stubStorage } from '../support/headless'
import { reply, startServer } from '../support/server'
import { startTus } from '../support/tus'

const five = () => [...'abcde'].map((name) => fileOf(name, 100 * KiB))
const startEchoing = () => startServer({ onComplete: ({ data }) => data })

/** Checks the bytes of each file, and gives the `data` that the server stored it with. */
async function dataOf(server, upload, files) {
  await upload.submit()
  expect(upload.errors).toEqual([])
  for (const [n, { url }] of upload.model.value.entries())
    expect((await server.download(url)).equals(files[n].bytes)).toBe(true)
  return upload.model.value.map(({ response }) => response.result)
}

test.for([
  [
    'replaced',
    (data) => {
      data.value = { folder: 2, tags: ['b'] }
    },
  ],
  [
    'changed in place',
    (data) => {
      data.value.folder = 2
      data.value.tags.push('b')
    },
  ],
])('queued files keep the data of their pick when it is %s', async ([, move]) => {
  const server = await startEchoing()
  const data = ref({ folder: 1, tags: ['a'] })
  const upload = headless({ action: server.action, data, parallelFiles: 1 })
  const files = [...five(), fileOf('later', 10)]
  upload.add(files.slice(0, 5))
  move(data)
  upload.add(files[5])
  expect(await dataOf(server, upload, files)).toEqual([
    ...Array(5).fill({ folder: 1, tags: ['a'] }),
    data.value,
  ])
})

test('queued, paused and failed files keep the action of their pick, and a cancel goes there too', async () => {
  const [first, second] = [await startEchoing(), await startEchoing()]
  const action = ref(first.action)
  const upload = headless({ action, parallelFiles: 1, retries: 0 })
  const files = five()
  first.intercept = (req, res, pass, { step }) => (step === 'chunk' ? reply(req, res, 400) : pass())
  upload.add(files)
  upload.tasks.value[0].pause()
  action.value = second.action
  await upload.until('paused', 'error', 'error', 'error', 'error')
  first.intercept = undefined
  upload.errors.length = 0
  upload.tasks.value[4].cancel()
  upload.resumeAll()
  upload.retryAll()
  expect(await dataOf(first, upload, files)).toHaveLength(4)
  expect([second.requests, first.steps('discard').length]).toEqual([[], 1])
})

test('without auto-upload, the destination is that of submit()', async () => {
  const server = await startEchoing()
  const data = reactive({ folder: 1 })
  const upload = headless({ action: server.action, data, autoUpload: false, parallelFiles: 1 })
  const files = five()
  upload.add(files)
  data.folder = 2
  void upload.submit()
  data.folder = 3
  expect(await dataOf(server, upload, files)).toEqual(Array(5).fill({ folder: 2 }))
})

describe.for([
  ['a plain object', (fields) => fields],
  ['a reactive one', reactive],
])('before-upload that writes to %s', ([, wrap]) => {
  const pause = ({ name }) => sleep(name === 'a' ? 30 : 5)
  test.for([
    ['at once', (write) => write()],
    ['after a wait', (write, file) => pause(file).then(write)],
    [
      'before a wait',
      (write, file) => {
        write()
        return pause(file)
      },
    ],
    [
      'between two waits',
      (write, file) =>
        pause(file)
          .then(write)
          .then(() => pause(file)),
    ],
  ])('gives each file its own key, %s', async ([, hook]) => {
    const server = await startEchoing()
    const data = wrap({ key: '', policy: '' })
    const beforeUpload = (file) =>
      hook(() => void Object.assign(data, { key: file.name, policy: 'same' }), file)
    const upload = headless({ action: server.action, data, beforeUpload })
    const files = five()
    upload.add(files)
    expect(await dataOf(server, upload, files)).toEqual(
      files.map(({ name }) => ({ key: name, policy: 'same' })),
    )
  })
})

test('before-upload can set the action, and data where there was none', async () => {
  const servers = [await startEchoing(), await startEchoing()]
  const [action, data] = [ref(servers[0].action), ref()]
  const beforeUpload = ({ name }) => {
    action.value = servers['ac'.includes(name) ? 1 : 0].action
    data.value = { key: name }
  }
  const upload = headless({ action, data, beforeUpload })
  upload.add(five())
  await upload.submit()
  expect(
    upload.model.value.map(({ url, response }) => [
      servers.findIndex((server) => url.startsWith(server.action)),
      response.result.key,
    ]),
  ).toEqual([
    [1, 'a'],
    [0, 'b'],
    [1, 'c'],
    [0, 'd'],
    [0, 'e'],
  ])
})

test('a move to another folder while before-upload waits is not taken for its doing', async () => {
  const server = await startEchoing()
  const data = ref({ folder: 1 })
  const gates = []
  async function beforeUpload({ name }) {
    if (name === 'b') await new Promise((resolve) => gates.push(resolve))
    data.value = { ...data.value, key: name }
  }
  const upload = headless({ action: server.action, data, beforeUpload })
  const files = five()
  upload.add(files)
  await expect.poll(() => gates.length).toBe(1)
  await upload.until('success', 'queued', 'queued', 'queued', 'queued')
  data.value = { ...data.value, folder: 2 }
  await sleep(50)
  gates[0]()
  expect(await dataOf(server, upload, files)).toEqual(files.map(({ name }) => ({ folder: 1, key: name })))
})

test('a data function gets the File, for each request', async () => {
  const server = await startEchoing()
  let calls = 0
  function data(file) {
    calls++
    return { isFile: file instanceof File, key: file.name, call: calls }
  }
  const upload = headless({ action: server.action, data })
  const file = fileOf('a', 100 * KiB)
  upload.add(file)
  expect(await dataOf(server, upload, [file])).toEqual([{ isFile: true, key: 'a', call: calls }])
  expect(calls).toBeGreaterThan(0)
})

test.for([
  [
    'on-unauthorized renews',
    'ticket',
    (data) => ({
      onUnauthorized: () => {
        data.ticket = 'new'
      },
    }),
  ],
  ['the app has renewed', 'accessToken', () => ({})],
])('a token in data that %s is read again after a 401, and the folder is not', async ([, field, props]) => {
  const server = await startServer({ onComplete: ({ data }) => data })
  server.intercept = async (req, res, pass, { step }) => {
    if (step !== 'open') return pass()
    req.body = await new Response(req).json()
    return req.body.data[field] === 'new' ? pass() : reply(req, res, 401)
  }
  const data = reactive({ folder: 1, [field]: 'old' })
  const upload = headless({ action: server.action, data, parallelFiles: 2, ...props(data) })
  const files = five()
  upload.add(files)
  data.folder = 2
  if (field === 'accessToken') data[field] = 'new'
  expect(await dataOf(server, upload, files)).toEqual(Array(5).fill({ folder: 1, [field]: 'new' }))
})

test.for([
  ['goes on with another token', { folder: 1, token: 'b' }, 1],
  ['is not taken up for another folder', { folder: 2, token: 'a' }, 2],
])('a saved tus upload %s', async ([, data, creations]) => {
  stubStorage()
  const server = await startTus()
  const props = { transport: tusTransport({ url: `${server.url}/tus` }), chunkSize: 40 * KiB }
  const file = fileOf('a', 100 * KiB)
  server.meddle = (req, res, pass, { offset }) => offset > 0 || pass()
  const before = headless({ ...props, data: { token: 'a', folder: 1 } })
  before.add(file)
  await expect.poll(() => server.sent('PATCH').length).toBe(2)
  before.close()

  server.meddle = undefined
  const after = headless({ ...props, data })
  after.add(file)
  await after.submit()
  const [{ id, url }] = after.model.value
  expect([server.sent('POST').length, server.metadata(id).folder]).toEqual([creations, String(data.folder)])
  expect((await server.download(url)).equals(file.bytes)).toBe(true)
})
