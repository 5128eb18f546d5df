import { createUploadManager, singleRequestTransport } from 'element-plus-chunked-upload'
import { expect, onTestFinished, test, vi } from 'vitest'
import { effectScope, reactive, ref, watch } from 'vue'
import { status } from '../support/back-ends/back-end'
import { startPlain } from '../support/back-ends/single-request'
import { gated } from '../support/gated'
import { fileOf, hurry } from '../support/headless'
import { CHUNK, headlessManager, placed, startDrive } from '../support/manager'
import { reply } from '../support/server'

async function start(options, serverOptions) {
  const server = await startDrive(serverOptions)
  return { server, uploads: headlessManager({ action: server.action, ...options }) }
}

function muteErrors() {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {})
  onTestFinished(() => logged.mockRestore())
  return logged
}

test('each pick keeps its folder and label through a pause and a retry', async () => {
  const { server, uploads } = await start({ data: { folder: 'shared' }, retries: 0 })
  const [a, b, c] = ['a', 'b', 'c'].map((name) => fileOf(name, 2 * CHUNK))
  const pick = reactive({ data: { folder: 1 }, label: 'One' })
  server.holdMidway()
  uploads.add(a, pick)
  await server.untilMidway()
  uploads.pauseAll()

  server.intercept = (req, res) => reply(req, res, 500)
  pick.data.folder = 2
  uploads.add(b, { data: { folder: ref(2) }, label: ref('Two') })
  await uploads.until('paused', 'error')
  expect(uploads.totals.value).toMatchObject({ files: 2, done: 0, failed: 1, size: a.size })

  server.intercept = undefined
  uploads.add(c)
  uploads.resumeAll()
  uploads.retryAll()
  await uploads.until('success', 'success', 'success')
  await server.expectStored(placed('ann', 1, a), placed('ann', 2, b), placed('ann', 'shared', c))
  expect(uploads.tasks.value.map(({ label }) => label)).toEqual(['One', 'Two', undefined])
})

test('a renewed login and a hook that write to the shared data do not move a pick', async () => {
  const data = reactive({ folder: 'shared', token: 'old' })
  const onUnauthorized = vi.fn(() => Object.assign(data, { folder: 'renewed', token: 'new' }))
  const beforeUpload = vi.fn(() => void Object.assign(data, { folder: 'hooked' }))
  const server = await startPlain()
  server.intercept = (call, pass) => (call.fields.token === 'new' ? pass() : status(401))
  const transport = singleRequestTransport({ url: `${server.url}/upload` })
  const uploads = headlessManager({ transport, data, onUnauthorized, beforeUpload })
  const [a, b] = [fileOf('a', 10), fileOf('b', 10)]
  uploads.addTo(1, a)
  uploads.addTo(2, b)
  await uploads.until('success', 'success')
  const stored = server.finishers.map(({ fields, part }) => placed('ann', fields.folder, part))
  expect(stored.sort()).toEqual([placed('ann', 1, a), placed('ann', 2, b)])
  expect(onUnauthorized).toHaveBeenCalledOnce()
  expect(beforeUpload).toHaveBeenCalledTimes(2)
})

test("beforeUpload sees the pick's data, and may change it for its own file", async () => {
  function beforeUpload({ name }, { data }) {
    if (name === 'b') data.folder += '/inner'
  }
  const { server, uploads } = await start({ beforeUpload })
  const [b, a] = [fileOf('b', 10), fileOf('a', 10)]
  uploads.addTo('outer', b, a)
  await server.expectStored(placed('ann', 'outer', a), placed('ann', 'outer/inner', b))
})

test('without autoUpload, picks wait for resumeAll() and keep their folders', async () => {
  const { server, uploads } = await start({ autoUpload: false, data: () => ({ folder: 'shared' }) })
  const [a, b] = [fileOf('a', 10), fileOf('b', 10)]
  uploads.addTo(1, a)
  uploads.addTo(2, b)
  expect([uploads.statuses(), uploads.busy.value]).toEqual([['ready', 'ready'], false])
  uploads.resumeAll()
  await server.expectStored(placed('ann', 1, a), placed('ann', 2, b))
})

test('files of two picks share groups, and each ends in its own folder', { tags: ['slow'] }, async () => {
  const { server, uploads } = await start({ duplicate: 'allow' })
  const files = Array.from({ length: 20 }, (_, n) => fileOf(`${n}.txt`, 10))
  uploads.addTo(1, ...files)
  uploads.addTo(2, ...files)
  await server.expectStored(...files.flatMap((file) => [placed('ann', 1, file), placed('ann', 2, file)]))
  expect(server.steps('send').length).toBeGreaterThan(0)
})

test("a pick's accept takes the place of the manager's, also on a retry", async () => {
  const { server, uploads } = await start({ accept: '.txt' })
  const [text, picture] = [fileOf('a.txt', 10), fileOf('b.png', 10)]
  uploads.add([text, picture], { data: { folder: 1 }, accept: '.png' })
  uploads.addTo(2, text, picture)
  uploads.tasks.value[0].retry()
  await uploads.until('error', 'success', 'success', 'error')
  await server.expectStored(placed('ann', 1, picture), placed('ann', 2, text))
})

test('beforeAdd gets its pick, and may change the data of those files', async () => {
  const picks = []
  function beforeAdd(files, { data, label, accept }) {
    picks.push({ ...data, label, accept })
    data.folder = 'changed'
  }
  const { server, uploads } = await start({ beforeAdd })
  const file = fileOf('a.txt', 10)
  const data = { folder: 1 }
  uploads.add(file, { data, label: 'One', accept: '.txt' })
  await server.expectStored(placed('ann', 'changed', file))
  expect(data).toEqual({ folder: 1 })
  expect(picks).toEqual([{ folder: 1, label: 'One', accept: '.txt' }])
})

test('a finished row that has let go of its file still shows a duplicate', async () => {
  const onDuplicate = vi.fn()
  const { server, uploads } = await start({ duplicate: 'skip', onDuplicate })
  const original = Object.assign(fileOf('a', 'same'), { webkitRelativePath: 'p/a' })
  uploads.addTo(1, original)
  await uploads.until('success')
  expect(uploads.tasks.value[0]).toMatchObject({ file: undefined, name: 'a', path: 'p/a', size: 4 })

  server.requests.length = 0
  uploads.addTo(1, fileOf('b', 'same'))
  await uploads.until('success')
  expect(onDuplicate.mock.calls.map(([task, { name }]) => [task.name, name])).toEqual([['b', 'a']])
  expect(server.requests).toEqual([])
})

test('an outage is waited out', { tags: ['slow'] }, async () => {
  hurry()
  const { server, uploads } = await start()
  const [a, b] = [fileOf('a', 10), fileOf('b', 10)]
  uploads.addTo(1, a)
  await uploads.until('success')
  server.intercept = (req, res) => reply(req, res, 502)
  uploads.addTo(2, b)
  await expect.poll(() => server.requests.filter(({ status }) => status === 502).length).toBeGreaterThan(7)
  expect(uploads.totals.value).toMatchObject({ failed: 0, speed: 0, eta: undefined })
  server.intercept = undefined
  await server.expectStored(placed('ann', 1, a), placed('ann', 2, b))
})

test('totals have a speed and a time left only while bytes move', { tags: ['slow'] }, async () => {
  const { server, uploads } = await start()
  const totals = () => uploads.totals.value
  // The speed is that of the last seconds, so a poll could come too late for it.
  const moving = new Promise((resolve) =>
    watch(totals, (now) => now.speed && resolve(now), { flush: 'sync' }),
  )
  const release = server.holdMidway()
  uploads.addTo(1, fileOf('a', 4 * CHUNK))
  await server.untilMidway()
  const { loaded, speed, eta } = await moving
  expect(eta).toBe((4 * CHUNK - loaded) / speed)

  uploads.pauseAll()
  await expect.poll(totals).toMatchObject({ speed: 0, eta: undefined })
  expect(uploads.busy.value).toBe(true)
  release()
  uploads.resumeAll()
  const size = 4 * CHUNK
  await expect.poll(totals).toEqual({ files: 1, done: 1, failed: 0, size, loaded: size, speed: 0 })
})

test('clearFinished() leaves what is under way, and clear() cancels that', async () => {
  const onComplete = vi.fn()
  const { server, uploads } = await start({ onComplete, maxSize: 2 * CHUNK })
  const small = fileOf('small', 10)
  server.holdMidway()
  uploads.addTo(1, small, fileOf('large', 2 * CHUNK), fileOf('huge', 3 * CHUNK))
  await server.untilMidway()
  await uploads.until('success', 'uploading', 'error')
  uploads.clearFinished()
  expect(uploads.statuses()).toEqual(['uploading', 'error'])
  expect(onComplete).not.toHaveBeenCalled()

  uploads.clear()
  expect([uploads.statuses(), uploads.busy.value]).toEqual([[], false])
  await expect.poll(() => server.steps('discard')).toMatchObject([{ status: 204 }])
  expect(onComplete.mock.calls).toMatchObject([[{ succeeded: [], failed: [], stopped: [{ name: 'large' }] }]])
  await server.expectStored(placed('ann', 1, small))
})

test('onComplete comes once for picks that overlap, with what has succeeded and failed', async () => {
  const beforeUpload = gated()
  const onComplete = vi.fn()
  const { uploads } = await start({ beforeUpload, onComplete, maxSize: 10 })
  uploads.addTo(1, fileOf('a', 10))
  uploads.addTo(2, fileOf('b', 11))
  beforeUpload.open()
  await expect.poll(() => uploads.heard).toEqual(['too-large b', 'success a', 'complete'])
  expect(onComplete.mock.calls).toMatchObject([[{ succeeded: [{ name: 'a' }], failed: [{ name: 'b' }] }]])
})

test('a listener ends with its scope or its stop function', async () => {
  const { uploads } = await start()
  const [inScope, stopped] = [vi.fn(), vi.fn()]
  const scope = effectScope()
  scope.run(() => uploads.onSuccess(inScope))
  const stop = uploads.onSuccess(stopped)
  uploads.addTo(1, fileOf('a', 10))
  await uploads.until('success')
  scope.stop()
  stop()
  uploads.addTo(1, fileOf('b', 10))
  await uploads.until('success', 'success')
  for (const listener of [inScope, stopped]) {
    expect(listener.mock.calls).toMatchObject([[{ name: 'a' }, { status: 'success' }]])
  }
})

test.for(['onAdd', 'onProgress', 'onDuplicate', 'onSuccess', 'onError', 'onComplete'])(
  'an %s that throws is logged, and holds up nothing',
  async (name) => {
    const logged = muteErrors()
    const error = new Error('A bug of the app')
    function listener() {
      throw error
    }
    const { server, uploads } = await start({ [name]: listener, duplicate: 'allow', maxSize: 4 })
    const [a, b] = [fileOf('a', 'same'), fileOf('b', 'same')]
    uploads.addTo(1, a, b, fileOf('c', 5))
    await expect.poll(() => uploads.heard).toEqual(['too-large c', 'success a', 'success b', 'complete'])
    await server.expectStored(placed('ann', 1, a), placed('ann', 1, b))
    expect(logged).toHaveBeenCalledWith(error)
  },
)

test.for([
  [undefined, /Give "action"/],
  [{ action: '/a', maxSize: 'big' }, /max-size/],
  [{ action: '/a', onSuccess: 'refresh' }, /must be a function/],
  [{ action: '/a', user: async () => 1 }, /"user" must .* not a promise/],
])('the options %o throw', ([options, message]) => {
  expect(() => createUploadManager(options)).toThrow(message)
})

test.for([
  ['photos', /must be an object/],
  [{ folder: 1 }, /no "folder"/],
  [{ data: () => ({}) }, /must be an object/],
  [{ data: ref([1]) }, /must be an object/],
  [{ data: { folder: () => 1 } }, /"folder" is not/],
  [{ data: { folder: Promise.resolve(1) } }, /"folder" is not/],
  [{ data: { query: new URLSearchParams('folder=1') } }, /"query" is not/],
])('wrong pick %# throws, and adds nothing', ([pick, message]) => {
  const uploads = headlessManager({ action: '/never-asked' })
  expect(() => uploads.add(fileOf('a', 1), pick)).toThrow(message)
  expect(() => uploads.open(pick)).toThrow(message)
  expect(() => uploads.acceptDrops(null, pick)).toThrow(message)
  expect(uploads.statuses()).toEqual([])
})
