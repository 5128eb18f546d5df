import { expect } from 'vitest'
import { NEWER_APIS } from '../../scripts/browsers.js'
import { test } from '../support/browser'
import { KiB, makeFile, MiB, sha256 } from '../support/files'
import { startServer } from '../support/server'
import { watchWorkers } from '../support/workers'

/** Runs in the page, and in each of its workers. */
function age(paths) {
  for (const path of paths) {
    const names = path.split('.')
    const last = names.pop()
    delete names.reduce((owner, name) => owner?.[name], globalThis)?.[last]
  }
  const { addEventListener } = EventTarget.prototype
  EventTarget.prototype.addEventListener = function (type, listener, options) {
    addEventListener.call(this, type, listener, options?.signal ? { ...options, signal: undefined } : options)
  }
  ReadableStream.prototype.getReader = () => {
    throw new TypeError('No such reader')
  }
  if (!globalThis.document) return
  const prelude = `(${age})(${JSON.stringify(paths)});`
  window.Blob = new Proxy(Blob, {
    construct: (Real, [parts, options]) =>
      new Real(options?.type?.startsWith('text/javascript') ? [prelude, ...parts] : parts, options),
  })
}

// Playwright needs these two in the page.
const missing = NEWER_APIS.filter((path) => !/^Big/.test(path))
const before = (page) => Promise.all([page.addInitScript(age, missing), page.addInitScript(watchWorkers)])

test(
  'without the newer APIs, a file pauses, resumes and outlasts a fault, and a duplicate is asked about',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ multiple: true, chunkSize: MiB, accept: 'video/*' }, { before })
    const file = makeFile('a.mkv', 3 * MiB)
    const release = app.server.hold(({ offset }) => offset === MiB)
    await app.pick(file)
    await expect.poll(() => app.server.steps('chunk').length).toBe(2)
    await app.click('Pause')
    await app.until('paused')
    release()
    app.server.intercept = (req) => {
      app.server.intercept = undefined
      return req.destroy()
    }
    await app.click('Resume')
    await app.expectStored((await app.uploaded())[0], file)
    expect(await app.page.evaluate(() => [window.workerHashes, typeof [].at])).toEqual([
      [file.hash],
      'undefined',
    ])

    await app.pick(makeFile('b.mkv', file.bytes))
    await app.dialog.waitFor()
    await app.page.evaluate(() => window.upload.value.tasks[1].cancel())
    await app.dialog.waitFor({ state: 'detached' })

    app.server.hold(({ step }) => step === 'chunk')
    await app.pick(makeFile('c.mkv', 2 * MiB), makeFile('d.txt', KiB))
    await app.until('success', 'uploading', 'error')
    await app.click('Cancel')
    await app.until('success', 'error')
  },
)

test.for([
  ['a worker', 'sha256', ''],
  ['the page', 'md5', "script-src 'self' 'wasm-unsafe-eval'"],
  ['plain script', 'md5', "script-src 'self'"],
  ['plain script', 'sha256', "script-src 'self'"],
])(
  'without the newer APIs, %s gives the %s',
  { tags: ['slow'] },
  async ([, hashAlgorithm, policy], { open }) => {
    const server = await startServer()
    server.pageHeaders = { 'Content-Security-Policy': policy }
    const app = await open({ hashAlgorithm }, { server, before })
    const file = makeFile('a.bin', 2 * MiB + 1)
    await app.pick(file)
    const hash = hashAlgorithm === 'md5' ? file.hash : sha256(file.bytes)
    await app.expectStored(await app.uploaded(), { ...file, hash })
    expect(await app.page.evaluate(() => window.workerHashes)).toEqual(policy ? [] : [hash])
  },
)

test('what an upload needs is fetched before the first pick, which may be offline', async ({ open }) => {
  const app = await open({}, { before })
  const scripts = []
  app.page.on('request', (request) => {
    if (request.url().includes('/assets/')) scripts.push(request.url())
  })
  await app.page.context().setOffline(true)
  const file = makeFile('a.bin', KiB)
  await app.pick(file)
  await app.until('offline')
  await app.page.context().setOffline(false)
  await app.expectStored(await app.uploaded(), file)
  expect(scripts).toEqual([])
})
