import axios from 'axios'
import { defineTransport, tusTransport } from 'element-plus-chunked-upload'
import { describe, expect, test, vi } from 'vitest'
import { ref, shallowReactive, watch } from 'vue'
import { gated } from '../support/gated'
import { fileOf, headless, hurry, stubStorage } from '../support/headless'
import { CHUNK, headlessManager, placed, startDrive } from '../support/manager'
import { reply } from '../support/server'
import { startTus } from '../support/tus'

describe.for([
  ['reactive', shallowReactive],
  ['not reactive', (session) => session],
])('with a user that is %s', { tags: ['slow'] }, ([, asSession]) => {
  async function start(options) {
    const server = await startDrive()
    const uploads = headlessManager({ action: server.action, ...options }, asSession({ user: 'ann' }))

    /** Signs Bob in, and checks that from then on all requests and events are about his own file. */
    async function expectCleanChange(afterChange) {
      const file = fileOf('own', 10)
      const before = server.requests.length
      uploads.session.user = 'bob'
      uploads.heard.length = 0
      afterChange?.()
      await uploads.until()

      // Whatever was left of Ann's would be sent before this is through.
      server.intercept = undefined
      uploads.addTo('his', file)
      await expect.poll(() => uploads.heard).toEqual(['success own', 'complete'])
      const sent = server.requests.slice(before).map(({ step, headers }) => `${headers['x-user']} ${step}`)
      expect(sent).toEqual(['bob open', 'bob chunk'])
      return placed('bob', 'his', file)
    }
    return { server, uploads, expectCleanChange }
  }

  test('no further chunk leaves', async () => {
    const { server, uploads, expectCleanChange } = await start()
    const release = server.holdMidway()
    uploads.addTo('hers', fileOf('a', 3 * CHUNK))
    await server.untilMidway()
    await server.expectStored(await expectCleanChange(release))
  })

  test("a cancel's DELETE does not leave", async () => {
    const { server, uploads, expectCleanChange } = await start()
    server.holdMidway()
    uploads.addTo('hers', fileOf('a', 2 * CHUNK))
    await server.untilMidway()
    uploads.clear()
    await server.expectStored(await expectCleanChange())
  })

  test('a retry that waits does not leave', async () => {
    hurry()
    const { server, uploads, expectCleanChange } = await start()
    server.intercept = (req, res) => reply(req, res, 503)
    uploads.addTo('hers', fileOf('a', 10))
    const [task] = uploads.tasks.value
    await new Promise((resolve) => watch(() => task.retrying, resolve))
    await server.expectStored(await expectCleanChange())
  })

  test('a request that waits in headers does not leave', async () => {
    const headers = gated(() => ({ 'X-User': uploads.session.user }))
    const { server, uploads, expectCleanChange } = await start({ headers })
    uploads.addTo('hers', fileOf('a', 10))
    await expect.poll(() => headers).toHaveBeenCalled()
    await server.expectStored(await expectCleanChange(headers.open))
  })

  test('a request that waits in an interceptor does not leave', async () => {
    const token = gated(() => uploads.session.user)
    const instance = axios.create()
    instance.interceptors.request.use(async (config) => {
      config.headers['X-User'] = await token()
      return config
    })
    const { server, uploads, expectCleanChange } = await start({ axios: instance })
    uploads.addTo('hers', fileOf('a', 10))
    await expect.poll(() => token).toHaveBeenCalled()
    await server.expectStored(await expectCleanChange(token.open))
  })

  test('a request that waits for a new login does not leave', async () => {
    const onUnauthorized = gated()
    const { server, uploads, expectCleanChange } = await start({ onUnauthorized })
    server.intercept = (req, res) => reply(req, res, 401)
    uploads.addTo('hers', fileOf('a', 10))
    await expect.poll(() => onUnauthorized).toHaveBeenCalled()
    await server.expectStored(await expectCleanChange(onUnauthorized.open))
  })

  test('a group does not leave', async () => {
    const gate = gated()
    let holdsGroups = false
    async function headers() {
      if (holdsGroups) await gate()
      return { 'X-User': uploads.session.user }
    }
    const { server, uploads, expectCleanChange } = await start({ headers })
    const files = Array.from({ length: 60 }, (_, n) => fileOf(`${n}.txt`, 10))
    uploads.addTo('hers', ...files.slice(0, 30))
    await expect.poll(() => uploads.heard).toContain('complete')
    expect(server.steps('send')).not.toEqual([])
    holdsGroups = true
    uploads.addTo('hers', ...files.slice(30))
    await expect.poll(() => gate).toHaveBeenCalled()
    const his = await expectCleanChange(gate.open)
    await server.expectStored(his, ...files.slice(0, 30).map((file) => placed('ann', 'hers', file)))
  })

  test('a request to a third party does not leave', async () => {
    const bucket = await startDrive()
    const sign = gated()
    const done = vi.fn()
    const transport = defineTransport({
      async sendChunk({ chunk, request }) {
        await sign()
        await request({ method: 'PUT', url: bucket.url, data: chunk.blob, external: true }).finally(done)
      },
    })
    const { uploads } = await start({ action: undefined, transport })
    uploads.addTo('hers', fileOf('a', 10))
    await expect.poll(() => sign).toHaveBeenCalled()
    uploads.session.user = 'bob'
    sign.open()
    await expect.poll(() => done).toHaveBeenCalled()
    expect([bucket.requests, uploads.statuses(), uploads.heard]).toEqual([[], [], []])
  })

  test('a transport that sends by itself is not called', async () => {
    const sendChunk = vi.fn()
    const { uploads } = await start({ action: undefined, transport: defineTransport({ check, sendChunk }) })
    uploads.addTo('hers', fileOf('a', 10))
    await uploads.until()
    expect(sendChunk).not.toHaveBeenCalled()

    function check() {
      uploads.session.user = 'bob'
    }
  })

  test('no listener hears of a file that is stored in that moment', async () => {
    const onProgress = vi.fn()
    const { server, uploads, expectCleanChange } = await start({ onProgress })
    const file = fileOf('a', 10)
    const release = server.hold(({ step }) => step === 'chunk')
    uploads.addTo('hers', file)
    await expect.poll(() => server.steps('chunk')).toHaveLength(1)
    onProgress.mockClear()
    await expectCleanChange(release)
    expect(onProgress.mock.calls.filter(([{ name }]) => name !== 'own')).toEqual([])
  })

  test("no hook gets the last user's files", async () => {
    const transform = gated()
    const beforeUpload = vi.fn()
    const { uploads, expectCleanChange } = await start({ transform, beforeUpload })
    uploads.addTo('hers', fileOf('a', 10))
    await expect.poll(() => transform).toHaveBeenCalled()
    await expectCleanChange(transform.open)
    expect(beforeUpload.mock.calls.map(([{ name }]) => name)).toEqual(['own'])
  })

  test('the rest of a large pick is dropped, and onAdd does not hear of it', async () => {
    const onAdd = vi.fn()
    const { uploads } = await start({ onAdd, autoUpload: false })
    uploads.addTo('hers', ...Array.from({ length: 200 }, (_, n) => fileOf(`${n}.txt`, 'x')))
    uploads.session.user = 'bob'
    await uploads.until()
    expect(onAdd).not.toHaveBeenCalled()
  })

  test('rows at rest go, and the signal of beforeAdd aborts', async () => {
    const beforeAdd = vi.fn(([{ name }]) => (name === 'asked' ? new Promise(() => {}) : true))
    const { server, uploads, expectCleanChange } = await start({ beforeAdd })
    const file = fileOf('a', 10)
    uploads.addTo('hers', file)
    await expect.poll(() => uploads.heard).toContain('complete')
    uploads.addTo('hers', fileOf('asked', 10))
    await expect.poll(() => beforeAdd).toHaveBeenCalledTimes(2)
    await server.expectStored(placed('ann', 'hers', file), await expectCleanChange())
    expect(beforeAdd.mock.calls[1][1].signal.aborted).toBe(true)
  })
})

test('the list is empty in the statement after the change, also if the getter then throws', () => {
  const user = ref({ id: 1 })
  const uploads = headlessManager({ action: '/never-asked', autoUpload: false, user: () => user.value.id })
  uploads.addTo(1, fileOf('a', 1))
  user.value = { id: '1' }
  expect(uploads.statuses()).toEqual(['ready'])
  user.value = null
  expect([uploads.statuses(), uploads.totals.value.files]).toEqual([[], 0])

  uploads.addTo(1, fileOf('b', 1))
  user.value = { id: 1 }
  expect(uploads.statuses()).toEqual([])
})

test('a listener that signs the user out is the last to hear of the file', async () => {
  function signOut() {
    uploads.session.user = null
  }
  const server = await startDrive()
  const uploads = headlessManager({ action: server.action, onSuccess: signOut })
  uploads.addTo(1, fileOf('a', 10))
  await uploads.until()
  expect(uploads.heard).toEqual([])
})

test(
  'with tus, the next user opens an upload of their own, and the first goes on with hers',
  { tags: ['slow'] },
  async () => {
    stubStorage()
    const server = await startTus()
    const uploads = headlessManager({ transport: tusTransport({ url: `${server.url}/tus` }) })
    const file = fileOf('a', 3 * CHUNK)
    server.meddle = (req, res, pass, { offset }) => offset === CHUNK || pass()
    uploads.addTo(1, file)
    await expect.poll(() => server.sent('PATCH')).toHaveLength(2)
    const hers = server.sent('PATCH')[0].url
    server.meddle = undefined

    async function uploadAs(user) {
      uploads.session.user = user
      server.requests.length = 0
      uploads.addTo(1, file)
      await uploads.until('success')
      expect(await server.download(uploads.tasks.value[0].result.url)).toEqual(file.bytes)
      return server.requests.filter(({ url }) => url === hers).map(({ method }) => method)
    }
    expect(await uploadAs('bob')).toEqual([])
    expect(await uploadAs('ann')).toEqual(['HEAD', 'PATCH', 'PATCH'])
  },
)

test("the signal of a field's before-add aborts when the record changes", async () => {
  const recordKey = ref(1)
  const beforeAdd = gated()
  const upload = headless({ action: '/never-asked', recordKey, beforeAdd })
  upload.add(fileOf('a', 1))
  await expect.poll(() => beforeAdd).toHaveBeenCalled()
  const [, { signal }] = beforeAdd.mock.calls[0]
  expect(signal.aborted).toBe(false)
  recordKey.value = 2
  await expect.poll(() => signal.aborted).toBe(true)
})

test("the last user's onUnauthorized neither holds up nor fails the next user's files", async () => {
  const server = await startDrive()
  server.intercept = (req, res, pass) => (req.headers['x-user'] === 'ann' ? reply(req, res, 401) : pass())
  const onUnauthorized = vi.fn(() => new Promise(() => {}))
  const uploads = headlessManager({ action: server.action, onUnauthorized })
  uploads.addTo('a', fileOf('hers', 10))
  await expect.poll(() => onUnauthorized).toHaveBeenCalledOnce()
  uploads.session.user = 'bob'
  const his = fileOf('his', 10)
  uploads.addTo('b', his)
  await server.expectStored(placed('bob', 'b', his))
})
