import { truncateSync, utimesSync } from 'node:fs'
import { expect, test } from 'vitest'
import { watchWorkers } from '../support/workers'
import { csvBytes, isCompressed, slowWayTo } from '../support/compression'
import { expectStored, makeFile, MiB } from '../support/files'
import { startServer } from '../support/server'
import { launchWebKit } from '../support/webkit'

const CHUNK = 2 * MiB

test('WebKit picks, hashes in a worker, uploads, pauses and resumes', { timeout: 180_000 }, async () => {
  const server = await startServer()
  const page = await launchWebKit()
  const status = () => page.evaluate(() => document.querySelector('[data-status]')?.dataset.status)
  const file = makeFile('备份 2024.zip', 10 * CHUNK + 1)

  server.hold(({ offset }) => offset === 3 * CHUNK)
  await page.goto(server.url)
  await page.evaluate(watchWorkers)
  await page.evaluate((chunkSize) => window.mount({ accept: '.zip', chunkSize }), CHUNK)
  await page.pick(file.path)
  await expect.poll(() => server.steps('chunk').length).toBe(4)
  await page.click('[aria-label^=Pause]')
  await expect.poll(status).toBe('paused')

  server.intercept = undefined
  server.requests.length = 0
  await page.click('[aria-label^=Resume]')
  await expect.poll(status).toBe('success')

  const model = JSON.parse(await page.evaluate(() => JSON.stringify(window.state.model)))
  expect(model).toMatchObject({ name: file.name, size: file.size, hash: file.hash })
  expect(server.bytesSent()).toBe(file.size - 3 * CHUNK)
  expect((await server.download(model.url)).equals(file.bytes)).toBe(true)
  expect(await page.evaluate(() => window.workerHashes)).toContain(file.hash)
})

test('WebKit compresses text on a slow connection', { timeout: 180_000 }, async () => {
  const server = await startServer()
  const page = await launchWebKit()
  const file = makeFile('orders.csv', csvBytes(2 * MiB))
  await page.goto(await slowWayTo(server.url))
  await page.evaluate(() => window.mount({}))
  await page.pick(file.path)

  const model = async () => JSON.parse(await page.evaluate(() => JSON.stringify(window.state.model ?? null)))
  await expect.poll(model).toMatchObject({ hash: file.hash })
  expect((await server.download((await model()).url)).equals(file.bytes)).toBe(true)
  expect(server.steps('chunk').find(isCompressed)).toMatchObject({ status: 200 })
})

test('in WebKit, a file that is cut short but keeps its date fails alone', { timeout: 180_000 }, async () => {
  const server = await startServer()
  const page = await launchWebKit()
  const files = Array.from({ length: 40 }, (_, n) => makeFile(`${n}.bin`, 1000))
  const cut = files[30]
  const date = new Date(2020, 0, 1)
  utimesSync(cut.path, date, date)
  await page.goto(server.url)
  await page.evaluate(() => window.mount({ multiple: true, autoUpload: false }))
  await page.pick(files.map(({ path }) => path).join('\n'))
  await expect.poll(() => page.evaluate(() => window.upload.value.tasks.length)).toBe(files.length)
  truncateSync(cut.path, 900)
  utimesSync(cut.path, date, date)
  await page.evaluate(() => void window.upload.value.submit())

  const outcomes = () =>
    page.evaluate(() => window.upload.value.tasks.map(({ status, error }) => error?.code ?? status))
  await expect.poll(outcomes).toEqual(files.map((file) => (file === cut ? 'unreadable' : 'success')))
  const model = JSON.parse(await page.evaluate(() => JSON.stringify(window.state.model)))
  const others = files.filter((file) => file !== cut)
  for (const [index, file] of others.entries()) await expectStored(server, model[index], file)
})
