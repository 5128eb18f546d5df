import { expect } from 'vitest'
import { test } from '../support/browser'
import { KiB, makeFile, MiB } from '../support/files'

const CHUNK = 100 * KiB

test('the same file in two tabs ends right in both', { tags: ['slow'] }, async ({ open }) => {
  const first = await open({ chunkSize: CHUNK })
  const second = await open({ chunkSize: 70 * KiB }, { server: first.server })
  const file = makeFile('a.bin', 2 * MiB)
  const release = first.server.hold(({ step }) => step === 'chunk')
  await Promise.all([first.pick(file), second.pick(file)])
  await expect.poll(() => first.server.steps('chunk').length).toBe(2)
  release()
  const entries = [await first.uploaded(), await second.uploaded()]
  for (const entry of entries) await first.expectStored(entry, file)
  expect(entries[0].id).not.toBe(entries[1].id)
})

test.for([
  ['blocked', () => Object.defineProperty(window, 'localStorage', { get: () => JSON.parse('denied') })],
  [
    'full',
    () => {
      Storage.prototype.setItem = () => JSON.parse('full')
    },
  ],
  [
    'garbled',
    () => {
      Storage.prototype.getItem = () => '{"savedAt":'
    },
  ],
])('uploads when storage is %s', { tags: ['slow'] }, async ([, spoil], { open }) => {
  const app = await open({}, { before: (page) => page.addInitScript(spoil) })
  const file = makeFile('a.bin', CHUNK)
  await app.pick(file)
  await app.expectStored(await app.uploaded(), file)
})

test.for(['ready', 'queued', 'hashing', 'uploading', 'paused', 'merging'])(
  'cancel while %s stops all work',
  async (status, { open }) => {
    const app = await open(
      (status) => {
        if (status === 'hashing') Worker.prototype.postMessage = () => undefined
        window.mount({
          autoUpload: status !== 'ready',
          knownFiles: ['0'.repeat(32)],
          beforeUpload: () => status !== 'queued' || new Promise((resolve) => setTimeout(resolve, 1500)),
        })
      },
      { arg: status },
    )
    app.server.hold(({ step }) => step === (status === 'merging' ? 'merge' : 'chunk'))
    await app.pick(makeFile('a.bin', CHUNK))
    if (['uploading', 'paused', 'merging'].includes(status))
      await expect.poll(() => app.server.steps('chunk').length).toBe(1)
    if (status === 'paused') await app.click('Pause')
    await app.until(status)
    await app.click(/^(Cancel|Remove)/)
    await app.until()
    await expect.poll(app.server.partialFiles).toEqual([])

    const { length } = app.server.requests
    await app.page.waitForTimeout(status === 'queued' ? 1700 : 300)
    expect(app.server.requests).toHaveLength(length)
    expect([await app.model(), await app.events('error')]).toEqual([null, []])
  },
)

test('the browser asks before the page is left, only while an upload runs', async ({ open }) => {
  const app = await open()
  const warns = () => app.page.evaluate(() => !dispatchEvent(new Event('beforeunload', { cancelable: true })))
  const release = app.server.hold(({ step }) => step === 'chunk')
  expect(await warns()).toBe(false)
  await app.pick(makeFile('a.bin', CHUNK))
  await app.until('uploading')
  expect(await warns()).toBe(true)
  release()
  await app.uploaded()
  expect(await warns()).toBe(false)
})

/** A back end in the page that has sessions but checks nothing, as a tus server does. */
function mountTrusting() {
  window.sent = []
  const transport = window.lib.defineTransport({
    id: 'trusting',
    chunkSize: 100_000,
    check: ({ saved }) => ({ session: saved ?? 'new', uploaded: saved ? [0] : [] }),
    sendChunk: ({ chunk, session }) => void window.sent.push(`${session} ${chunk.start}`),
    merge: ({ session }) => ({ id: session }),
  })
  window.mount({ transport, chunkSize: 150_000 })
}

// Written by version 1 for the file below. It must go on being read.
const SAVED_KEY = 'chunked-upload:v1:["trusting","md5","a.bin",1,"1-300000-928dacb9e61b3337"]'

test.for([
  [
    'is taken up, with the chunk size that it began with',
    '738099772b5a9e6727a93949be623917',
    ['old 100000', 'old 200000'],
  ],
  [
    'is dropped if it was for other content',
    'f'.repeat(32),
    ['old 100000', 'old 200000', 'new 0', 'new 100000', 'new 200000'],
  ],
])('resume state of version 1 %s', async ([, hash, sent], { open }) => {
  const app = await open(mountTrusting)
  await app.page.evaluate(
    ([key, hash]) => {
      localStorage[key] = `{"session":"old","chunkSize":100000,"hash":"${hash}","savedAt":${Date.now()}}`
      window.upload.value.add(new File(['abc'.repeat(100_000)], 'a.bin', { lastModified: 1 }))
    },
    [SAVED_KEY, hash],
  )
  await app.uploaded()
  expect(await app.page.evaluate(() => window.sent)).toEqual(sent)
})
