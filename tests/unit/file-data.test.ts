// Each file has its own `data`: what its hook sets, and what is renewed after its own refusal.
import { singleRequestTransport } from 'element-plus-chunked-upload'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test, vi } from 'vitest'
import { reactive, ref } from 'vue'
import { startBackEnd, status } from '../support/back-ends/back-end'
import { fileOf, headless } from '../support/headless'
import { reply, startServer } from '../support/server'

const filesNamed = (names) => [...names].map((name) => fileOf(name, `content of ${name}`))

/** A form back end that answers with the status that `refuse(call)` gives, if any. */
async function start(props, refuse = () => undefined) {
  const server = await startBackEnd({
    'POST /upload'(call, store) {
      const code = refuse(call)
      return code ? status(code) : { url: store(call.part.bytes) }
    },
  })
  const upload = headless({ transport: singleRequestTransport({ url: `${server.url}/upload` }), ...props })

  /** By name, the fields that each file was stored with. It also checks the bytes. */
  function storedFields() {
    for (const [n, { part }] of server.finishers.entries()) {
      expect(String(server.files[n])).toContain(`content of ${part.name}`)
    }
    const entries = server.finishers.map(({ part, fields }) => {
      const { filename, ...appFields } = fields
      expect(filename).toBe(part.name)
      return [part.name, appFields]
    })
    return Object.fromEntries(entries)
  }

  return { server, upload, storedFields }
}

/** Our own handler, which refuses to open or merge a file for whose `data` `isValid` is false. */
async function startNative(props, isValid) {
  const server = await startServer({ onComplete: ({ data }) => data })
  server.intercept = async (req, res, pass, { step }) => {
    if (step !== 'open' && step !== 'merge') return pass()
    req.body = await new Response(req).json()
    return isValid(req.body.data) ? pass() : reply(req, res, 401)
  }
  const upload = headless({ action: server.action, parallelFiles: 1, ...props })
  return { upload, storedData: () => upload.model.value.map(({ response }) => response.result) }
}

test("before-upload changes the file's own data, and such hooks run side by side", async () => {
  const data = { folder: 1, draft: true, tags: ['all'] }
  const gates = []
  async function beforeUpload(file, { data: own }) {
    own.tags.push(file.name)
    await new Promise((resolve) => gates.push(resolve))
    own.key = file.name
    delete own.draft
  }
  const { upload, storedData } = await startNative({ data, beforeUpload, parallelFiles: 3 }, () => true)
  upload.add(filesNamed('abc'))
  await expect.poll(() => gates.length).toBe(3)
  data.folder = 2
  for (const open of gates.reverse()) open()
  await upload.submit()
  expect(storedData()).toEqual([...'abc'].map((key) => ({ folder: 1, key, tags: ['all', key] })))
  expect(data).toEqual({ folder: 2, draft: true, tags: ['all'] })
})

test('a hook with a second parameter that it does not use may still set the props', async () => {
  const data = reactive({ key: '' })
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- as in hooks that were written for other uploaders
  async function beforeUpload(file, fileList) {
    await sleep(5)
    data.key = file.name
  }
  const { upload, storedFields } = await start({ data, beforeUpload })
  upload.add(filesNamed('abc'))
  await upload.submit()
  expect(storedFields()).toEqual({ a: { key: 'a' }, b: { key: 'b' }, c: { key: 'c' } })
})

test('a hook may replace its own data after a wait, and no change of the props is taken for its own', async () => {
  const data = reactive({ folder: 1 })
  async function beforeUpload(file, context) {
    await sleep(5)
    data.folder++
    context.data = { ...context.data, key: file.name }
  }
  const { upload, storedFields } = await start({ data, beforeUpload })
  upload.add(filesNamed('ab'))
  await upload.submit()
  expect(storedFields()).toEqual({ a: { folder: '1', key: 'a' }, b: { folder: '1', key: 'b' } })
})

test('a field that is a function gets the File for each request, and the others stay as they were', async () => {
  const store = { token: 'old' }
  const data = { folder: 1, key: async (file) => file.name, session: () => store.token }
  const onUnauthorized = vi.fn(() => void Object.assign(store, { token: 'new' }))
  const { upload, storedData } = await startNative(
    { data, onUnauthorized },
    ({ session }) => session === 'new',
  )
  upload.add(filesNamed('ab'))
  data.folder = 2
  await upload.submit()
  expect(storedData()).toEqual([...'ab'].map((key) => ({ folder: 1, key, session: 'new' })))
  expect(onUnauthorized).toHaveBeenCalledOnce()
})

test('data that is a promise is awaited, and is the one of the pick', async () => {
  const data = ref(sleep(20, { folder: 1 }))
  const { upload, storedFields } = await start({ data })
  upload.add(filesNamed('a'))
  data.value = Promise.resolve({ folder: 2 })
  upload.add(filesNamed('b'))
  await upload.submit()
  expect(storedFields()).toEqual({ a: { folder: '1' }, b: { folder: '2' } })
})

test.for([
  ['a promise that rejects', () => Promise.reject(new Error('No folder'))],
  ['a field that throws', () => ({ folder: () => Promise.reject(new Error('No folder')) })],
])('with %s as data, nothing is sent, and the error names the cause', async ([, data]) => {
  const { server, upload } = await start({ data: data() })
  upload.add(filesNamed('a'))
  const { failed } = await upload.submit()
  expect([failed.map(({ error }) => error.message), server.calls]).toEqual([
    [expect.stringContaining('No folder')],
    [],
  ])
})

test('each file keeps the key from its async hook while on-unauthorized renews a header', async () => {
  const data = reactive({ key: '' })
  const headers = reactive({ token: 'old' })
  async function beforeUpload({ name }) {
    await sleep(10)
    data.key = name
  }
  async function onUnauthorized() {
    await sleep(60)
    headers.token = 'new'
  }
  const { upload, storedFields } = await start({ data, headers, beforeUpload, onUnauthorized }, (call) =>
    call.headers.token === 'new' ? undefined : 401,
  )
  upload.add(filesNamed('abcdef'))
  await upload.submit()
  expect(storedFields()).toEqual(Object.fromEntries([...'abcdef'].map((key) => [key, { key }])))
})

test("one file's 403 gives no file another's token, and Retry runs the hook again", async () => {
  const data = reactive({ token: '' })
  let round = 1
  async function beforeUpload({ name }) {
    await sleep(5)
    data.token = `${name} ${round}`
  }
  const { server, upload, storedFields } = await start({ data, beforeUpload }, ({ fields }) =>
    fields.token === 'b 1' ? 403 : undefined,
  )
  upload.add(filesNamed('abcde'))
  expect((await upload.submit()).failed.map(({ name }) => name)).toEqual(['b'])
  round = 2
  upload.retryAll()
  await upload.submit()
  expect(storedFields().b).toEqual({ token: 'b 2' })
  expect(server.calls.filter(({ part, fields }) => !fields.token.startsWith(part.name))).toEqual([])
})

test.for([
  [419, '_token'],
  [403, 'policy'],
  [403, 'x-amz-signature'],
  [403, 'x-amz-date'],
])('after a %i for a stale %s, Retry sends the new one, to the same folder', async ([code, field]) => {
  const data = reactive({ policyId: 1, accessPolicy: 'private', [field]: 'old' })
  const { upload, storedFields } = await start({ data }, ({ fields }) =>
    fields[field] === 'new' ? undefined : code,
  )
  upload.add(filesNamed('a'))
  expect((await upload.submit()).failed.map(({ error }) => error.status)).toEqual([code])
  Object.assign(data, { policyId: 2, accessPolicy: 'public', [field]: 'new' })
  upload.retryAll()
  await upload.submit()
  expect(storedFields()).toEqual({ a: { policyId: '1', accessPolicy: 'private', [field]: 'new' } })
})

test('a file that was not refused keeps the credentials of its pick', async () => {
  const data = reactive({ policy: 'for a' })
  const { upload, storedFields } = await start({ data, parallelFiles: 1 }, ({ fields }) =>
    fields.policy === 'for a' ? 403 : undefined,
  )
  upload.add(filesNamed('a'))
  data.policy = 'for b'
  upload.add(filesNamed('b'))
  data.policy = 'latest'
  await upload.submit()
  expect(storedFields()).toEqual({ a: { policy: 'latest' }, b: { policy: 'for b' } })
})

test('a queue calls on-unauthorized once for each time that the ticket expires', async () => {
  let valid = 1
  const data = reactive({ ticket: 0 })
  const onUnauthorized = vi.fn(() => void Object.assign(data, { ticket: valid }))
  function beforeUpload({ name }) {
    if (name === 'c') valid = 2
  }
  const { upload, storedData } = await startNative(
    { data, onUnauthorized, beforeUpload },
    ({ ticket }) => ticket === valid,
  )
  upload.add(filesNamed('abcde'))
  await upload.submit()
  expect(storedData().map(({ ticket }) => ticket)).toEqual([1, 1, 2, 2, 2])
  expect(onUnauthorized).toHaveBeenCalledTimes(2)
})

test('a server that refuses every new token ends in an error, after one renewal', async () => {
  const data = reactive({ token: 0 })
  function onUnauthorized() {
    data.token++
  }
  const { upload } = await startNative({ data, onUnauthorized }, () => false)
  upload.add(filesNamed('a'))
  const { failed } = await upload.submit()
  expect([failed.map(({ error }) => error.code), data.token]).toEqual([['unauthorized'], 1])
})

test('a hook that runs again gets the picked file, not what it made of it', async () => {
  let isRefused = true
  function beforeUpload(file, { data }) {
    data.token = String(isRefused)
    return new Blob([file, ' with a watermark'])
  }
  const { server, upload } = await start({ beforeUpload }, () => (isRefused ? 401 : undefined))
  upload.add(filesNamed('a'))
  await upload.submit()
  isRefused = false
  upload.retryAll()
  await upload.submit()
  expect(server.files.map(String)).toEqual(['content of a with a watermark'])
  expect(server.finishers[0].fields.token).toBe('false')
})

test('a hook that has set no credential does not run again, so Retry keeps the folder', async () => {
  const app = { folder: 'first', isSignedIn: false }
  function beforeUpload(file, { data }) {
    data.key = `${app.folder}/${file.name}`
  }
  const { upload, storedFields } = await start({ beforeUpload }, () => (app.isSignedIn ? undefined : 403))
  upload.add(filesNamed('a'))
  await upload.submit()
  Object.assign(app, { folder: 'second', isSignedIn: true })
  upload.retryAll()
  await upload.submit()
  expect(storedFields()).toEqual({ a: { key: 'first/a' } })
})

test('a token that a hook has copied gives way to the one from on-unauthorized, once it is refused', async () => {
  let token = 'old'
  const data = reactive({ token: '' })
  function beforeUpload() {
    data.token = token
  }
  async function onUnauthorized() {
    await sleep(20)
    token = 'new'
    data.token = token
  }
  const { upload, storedFields } = await start({ data, beforeUpload, onUnauthorized }, ({ fields }) =>
    fields.token === 'new' ? undefined : 401,
  )
  upload.add(filesNamed('a'))
  await upload.submit()
  expect(storedFields()).toEqual({ a: { token: 'new' } })
})

test('a folder that other code opens while on-unauthorized waits is not taken for a credential', async () => {
  const data = reactive({ folder: 1, token: 'old' })
  async function onUnauthorized() {
    setTimeout(() => Object.assign(data, { folder: 2 }), 10)
    await sleep(100)
    data.token = 'new'
  }
  const { upload, storedData } = await startNative({ data, onUnauthorized }, ({ token }) => token === 'new')
  upload.add(filesNamed('ab'))
  await upload.submit()
  expect(storedData()).toEqual([
    { folder: 1, token: 'new' },
    { folder: 1, token: 'new' },
  ])
})

test('nor does that folder stay with a file whose renewal has not helped', async () => {
  const data = reactive({ folder: 1, token: 'old' })
  async function onUnauthorized() {
    setTimeout(() => Object.assign(data, { folder: 2 }), 10)
    await sleep(100)
  }
  const { upload, storedData } = await startNative({ data, onUnauthorized }, ({ token }) => token === 'new')
  upload.add(filesNamed('a'))
  expect((await upload.submit()).failed).toHaveLength(1)
  data.token = 'new'
  upload.retryAll()
  await upload.submit()
  expect(storedData()).toEqual([{ folder: 1, token: 'new' }])
})

test.for([
  ['inside data', (data) => Object.assign(data.value, { ticket: 'new' })],
  ['with a new data object', (data) => Object.assign(data, { value: { ticket: 'new' } })],
])('a field that on-unauthorized sets %s, between two waits, is sent', async ([, renew]) => {
  const data = ref({ ticket: 'old' })
  async function onUnauthorized() {
    await sleep(20)
    renew(data)
    await sleep(20)
  }
  const { upload, storedData } = await startNative({ data, onUnauthorized }, ({ ticket }) => ticket === 'new')
  upload.add(filesNamed('ab'))
  await upload.submit()
  expect(storedData()).toEqual([{ ticket: 'new' }, { ticket: 'new' }])
})
