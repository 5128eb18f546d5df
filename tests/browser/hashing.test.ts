import { hashSubmission } from 'element-plus-chunked-upload/server'
import { expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile, md5, MiB, sha256 } from '../support/files'
import { startServer } from '../support/server'

const bare = () => undefined

test.for([
  ['no policy', "default-src * blob: data: 'unsafe-inline' 'unsafe-eval'", 'md5', false],
  ['no WebAssembly', "script-src 'self'; worker-src blob:", 'md5', true],
  ['no WebAssembly', "script-src 'self'; worker-src blob:", 'sha256', true],
  ['no blob: workers', "script-src 'self' 'wasm-unsafe-eval'", 'md5', false],
  ['neither', "script-src 'self'", 'md5', true],
])('uploads on plain http with %s (%s, %s)', async ([, policy, hashAlgorithm, needsFallback], { open }) => {
  const server = await startServer()
  server.pageHeaders = { 'Content-Security-Policy': policy }
  const scripts = []
  const before = (page) => page.on('request', (request) => scripts.push(request.url()))
  const app = await open(
    { hashAlgorithm },
    { server, before, url: server.url.replace('127.0.0.1', 'intranet.test') },
  )
  const file = makeFile('a.bin', 3 * MiB + 1)
  await app.pick(file)
  await app.expectStored(await app.uploaded(), { ...file, hash: { md5, sha256 }[hashAlgorithm](file.bytes) })
  expect(await app.page.evaluate(() => isSecureContext)).toBe(false)
  expect(scripts.some((url) => url.includes('script-hasher'))).toBe(needsFallback)
})

test('many files share a few workers', async ({ open }) => {
  let workers = 0
  const app = await open(bare, {
    before: (page) =>
      page.on('worker', () => {
        workers++
      }),
  })
  const hashes = await app.page.evaluate(() =>
    Promise.all(Array.from({ length: 500 }, (_, n) => window.lib.hashFile(new Blob([`${n}`])))),
  )
  expect(hashes).toEqual(Array.from({ length: 500 }, (_, n) => md5(`${n}`)))
  expect(workers).toBeGreaterThan(0)
  expect(workers).toBeLessThanOrEqual(4)
})

test('useFileHash follows its file, reports progress and can be cancelled', async ({ open }) => {
  const app = await open(bare)
  const seen = await app.page.evaluate(async () => {
    const { Vue, lib } = window
    const file = Vue.shallowRef(new Blob([new Uint8Array(64 << 20)]))
    const { hash, progress, hashing, error, cancel } = lib.useFileHash(file)
    const state = () => ({
      hash: hash.value,
      progress: progress.value,
      hashing: hashing.value,
      error: error.value,
    })
    const started = state()
    cancel()
    await new Promise((resolve) => setTimeout(resolve, 500))
    const cancelled = state()
    file.value = new Blob(['abc'])
    await new Promise((resolve) => Vue.watch(hash, resolve))
    await Vue.nextTick()
    return [started, cancelled, state()]
  })
  expect(seen).toEqual([
    { progress: 0, hashing: true },
    { progress: 0, hashing: false },
    { progress: 1, hashing: false, hash: md5('abc') },
  ])
})

test('hashFile rejects with the reason of an abort in mid-file', async ({ open }) => {
  const app = await open(bare)
  const outcome = await app.page.evaluate(() => {
    const controller = new AbortController()
    const blob = new Blob(Array(40).fill(new Blob([new Uint8Array(16 << 20)])))
    return window.lib
      .hashFile(blob, { signal: controller.signal, onProgress: (done) => controller.abort(done) })
      .catch((reason) => reason)
  })
  expect(outcome).toBeGreaterThan(0)
  expect(outcome).toBeLessThan(1)
})

test("the guard gives the server's hash, and asks only about a known submission", async ({ open }) => {
  const expected = await hashSubmission({
    fields: { answer: '四十二\n' },
    files: { essay: { hash: md5('text') } },
  })
  const app = await open(bare)
  const check = (answer) =>
    app.page.evaluate(
      ([answer, known]) =>
        window.lib
          .useSubmissionGuard({ known })
          .check({ fields: { answer }, files: { essay: new File(['text'], 'any') } }),
      [answer, [expected.toUpperCase()]],
    )
  expect(await check('other')).toMatch(/^[\da-f]{32}$/)
  for (const [name, result] of [
    ['Cancel', null],
    ['Submit anyway', expected],
  ]) {
    const checking = check('四十二\r\n')
    await app.dialog.getByRole('button', { name }).click()
    expect(await checking).toBe(result)
    await app.dialog.waitFor({ state: 'detached' })
  }
})
