import { expect } from 'vitest'
import { test } from '../support/browser'
import { KiB, makeFile, MiB } from '../support/files'

const CHUNK = 100 * KiB

test('uploads a file, and gives v-model as plain JSON', async ({ open }) => {
  const app = await open({ accept: '.zip,.tar', maxSize: '2GB' })
  const file = makeFile('backup.zip', 20 * MiB)
  await expect(app.page.locator('.chunked-upload').innerText()).resolves.toContain(
    '.zip or .tar · up to 2 GB',
  )
  await app.pick(file)

  const entry = await app.uploaded()
  await app.expectStored(entry, file)
  expect(Object.keys(entry)).toEqual(['name', 'size', 'type', 'hash', 'id', 'url', 'response'])
  expect(entry.url).toBe(`/api/upload/files/${entry.id}`)
  expect(app.server.bytesSent()).toBe(file.size)
  expect(await app.events('success')).toHaveLength(1)
  expect(await app.page.getByText('click to upload').isVisible()).toBe(false)
  expect(await app.page.evaluate(() => Object.keys(localStorage))).toEqual([])

  const loaded = (await app.events('progress')).map((event) => event.loaded)
  expect(loaded).toEqual([...loaded].sort((a, b) => a - b))
  expect(loaded.at(-1)).toBe(file.size)
})

test(
  'concurrency and parallel-files bound what is in flight, and the page never passes six',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ multiple: true, chunkSize: CHUNK, concurrency: 2, parallelFiles: 2 })
    const files = [1, 2, 3, 4, 5].map((n) => makeFile(`${n}.bin`, 5 * CHUNK + n))
    let release = app.server.hold(({ step }) => step === 'chunk')
    await app.pick(...files.slice(0, 3))
    await app.until('uploading', 'uploading', 'queued')
    await expect.poll(() => app.server.steps('chunk').length).toBe(4)
    release()
    await app.until('success', 'success', 'success')

    await app.page.evaluate(() => {
      const { send } = XMLHttpRequest.prototype
      let now = 0
      window.most = 0
      XMLHttpRequest.prototype.send = function (body) {
        now++
        window.most = Math.max(window.most, now)
        this.addEventListener('readystatechange', () => {
          if (this.readyState === 4) now--
        })
        send.call(this, body)
      }
      window.state.props.concurrency = 5
    })
    release = app.server.hold(({ step }) => step === 'chunk')
    await app.pick(...files.slice(3))
    await expect.poll(() => app.server.steps('chunk').length).toBe(18 + 6)
    release()
    await expect.poll(app.model).toHaveLength(5)
    expect(await app.page.evaluate(() => window.most)).toBe(6)
    for (const [index, entry] of (await app.model()).entries()) await app.expectStored(entry, files[index])
  },
)

test('without auto-upload nothing is sent until submit(), and then once', async ({ open }) => {
  const app = await open({ autoUpload: false })
  const file = makeFile('a.bin', CHUNK)
  await app.pick(file)
  await app.until('ready')
  expect(await app.page.evaluate(() => window.upload.value.busy)).toBe(false)
  expect(app.server.requests).toEqual([])
  await app.page.evaluate(() => [window.upload.value.submit(), window.upload.value.submit()])
  await app.expectStored(await app.uploaded(), file)
  expect(app.server.bytesSent()).toBe(file.size)
})

test('pause stops the requests, and resume sends only the rest', async ({ open }) => {
  const app = await open({ chunkSize: CHUNK })
  const file = makeFile('a.bin', 5 * CHUNK)
  app.server.hold(({ offset }) => offset === 2 * CHUNK)
  await app.pick(file)
  await expect.poll(() => app.server.steps('chunk').length).toBe(3)
  await app.click('Pause a.bin')
  await app.until('paused')
  expect(await app.page.evaluate(() => window.upload.value.busy)).toBe(true)

  app.server.intercept = undefined
  await app.click('Resume a.bin')
  await app.expectStored(await app.uploaded(), file)
  expect(app.server.steps('chunk').map(({ offset }) => offset / CHUNK)).toEqual([0, 1, 2, 2, 3, 4])
})

test('cancel discards the partial upload, and unmounting keeps it', async ({ open }) => {
  const app = await open({ chunkSize: CHUNK })
  const file = makeFile('a.bin', 3 * CHUNK)
  app.server.hold(({ offset }) => offset === CHUNK)
  await app.pick(file)
  await expect.poll(app.server.bytesAcknowledged).toBe(CHUNK)
  await app.click('Cancel')
  await app.until()
  await expect.poll(app.server.partialFiles).toEqual([])

  await app.pick(file)
  await expect.poll(() => app.server.steps('chunk').length).toBe(4)
  await app.page.evaluate(() => {
    window.state.shown = false
  })
  app.server.intercept = undefined
  await app.page.evaluate(() => {
    window.state.shown = true
  })
  await app.pick(file)
  await app.expectStored(await app.uploaded(), file)
  expect(app.server.steps('discard')).toHaveLength(1)
  expect(app.server.steps('chunk').map(({ offset }) => offset / CHUNK)).toEqual([0, 1, 0, 1, 1, 2])
})

test('useChunkedUpload works with no component', async ({ open }) => {
  const app = await open(() => undefined)
  const entry = await app.page.evaluate(async () => {
    const modelValue = window.Vue.ref(null)
    const { add, busy } = window.lib.useChunkedUpload({ action: () => '/api/upload/', modelValue })
    add(new File(['hello'], 'hello.txt'))
    await new Promise((resolve) => window.Vue.watch(busy, resolve))
    return JSON.parse(JSON.stringify(modelValue.value))
  })
  await app.expectStored(entry, makeFile('hello.txt', 'hello'))
})
