import { closeSync, existsSync, openSync, truncateSync, writeFileSync, writeSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { launch } from 'puppeteer-core'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { startSimpleUploader } from '../support/back-ends/simple-uploader'
import { startWebUploader } from '../support/back-ends/web-uploader'
import { csvBytes, isCompressed, slowWayTo } from '../support/compression'
import { makeFile, MiB, randomBytes } from '../support/files'
import { startServer } from '../support/server'
import { startTus } from '../support/tus'
import { watchWorkers } from '../support/workers'

const CHUNK = 2 * MiB

function findFirefox() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['firefox-esr', 'firefox'].map((name) => join(folder, name)),
  )
  const path = process.env.FIREFOX_PATH ?? onPath.find(existsSync)
  if (!path) throw new Error('No Firefox found. Install firefox-esr, or set FIREFOX_PATH.')
  return path
}

let browser
beforeAll(async () => {
  browser = await launch({ browser: 'firefox', executablePath: findFirefox(), timeout: 90_000 })
})
afterAll(() => browser.close())

test(
  'Firefox picks, hashes in a worker, uploads, and resumes after a reload',
  { timeout: 180_000 },
  async () => {
    const server = await startServer()
    const page = await browser.newPage()
    const errors = []
    page.on('pageerror', (error) => errors.push(error.message))
    page.on('dialog', (dialog) => dialog.accept())

    const file = makeFile('备份 2024.zip', 10 * CHUNK + 1)
    async function pick(props) {
      await page.evaluate(watchWorkers)
      await page.evaluate((given) => window.mount(given), { accept: '.zip', ...props })
      await (await page.$('input[type=file]')).uploadFile(file.path)
    }

    server.hold(({ offset }) => offset === 3 * CHUNK)
    await page.goto(server.url)
    await pick({ chunkSize: CHUNK })
    await expect.poll(server.bytesAcknowledged).toBe(3 * CHUNK)
    await expect.poll(() => server.steps('chunk').length).toBe(4)

    await page.reload()
    server.intercept = undefined
    server.requests.length = 0
    await pick()
    const model = () => page.evaluate(() => JSON.parse(JSON.stringify(window.state.model)))
    await expect.poll(model).toMatchObject({ name: file.name, size: file.size, hash: file.hash })

    expect(server.bytesSent()).toBe(file.size - 3 * CHUNK)
    expect((await server.download((await model()).url)).equals(file.bytes)).toBe(true)
    expect(await page.evaluate(() => window.workerHashes)).toContain(file.hash)
    expect(errors).toEqual([])
  },
)

test('Firefox compresses text on a slow connection', { timeout: 180_000 }, async () => {
  const server = await startServer()
  const page = await browser.newPage()
  const file = makeFile('orders.csv', csvBytes(2 * MiB))
  await page.goto(await slowWayTo(server.url))
  await page.evaluate(() => window.mount({}))
  await (await page.$('input[type=file]')).uploadFile(file.path)

  const model = () => page.evaluate(() => JSON.parse(JSON.stringify(window.state.model)))
  await expect.poll(model).toMatchObject({ hash: file.hash })
  expect((await server.download((await model()).url)).equals(file.bytes)).toBe(true)
  expect(server.steps('chunk').find(isCompressed)).toMatchObject({ status: 200 })
})

describe('a file that is edited in mid-upload, which Firefox goes on reading', () => {
  const SIZE = 4 * CHUNK
  const SERVERS = {
    nativeTransport: [startServer, '/api/upload', 'intercept'],
    tusTransport: [startTus, '/tus', 'meddle'],
    simpleUploaderTransport: [startSimpleUploader, '/upload', 'meddle'],
    webUploaderTransport: [startWebUploader, '/upload', 'meddle'],
    singleRequestTransport: [startWebUploader, '/upload', 'meddle'],
  }
  const EDITS = {
    'written anew': (path) => writeFileSync(path, randomBytes(SIZE, 'edited')),
    'cut short': (path) => truncateSync(path, SIZE / 2),
    // Where the fingerprint does not look.
    'changed in one place'(path) {
      const handle = openSync(path, 'r+')
      writeSync(handle, 'edited', 3.5 * CHUNK)
      closeSync(handle)
    },
    'left alone': () => undefined,
  }
  const cases = Object.keys(SERVERS).flatMap((transport) =>
    Object.keys(EDITS).map((edit) => [transport, edit]),
  )

  test.for(cases)('%s, %s', async ([transport, edit]) => {
    const [start, url, hook] = SERVERS[transport]
    const server = await start()
    const file = makeFile('a.bin', SIZE)
    let edited = false
    const hashPercent = () => page.evaluate(() => window.upload.value.tasks[0].hashPercent)
    server[hook] = async (req, res, pass) => {
      if (req.headers['content-length'] >= CHUNK && !edited) {
        edited = true
        // Before the hash has read that place, the edited file would be hashed and stored whole, which is no error.
        if (edit === 'changed in one place') await expect.poll(hashPercent).toBe(100)
        EDITS[edit](file.path)
      }
      return pass()
    }
    const page = await browser.newPage()
    onTestFinished(() => page.close())
    await page.goto(server.url)
    await page.evaluate(
      (name, url, chunkSize) => window.mount({ transport: window.lib[name]({ url }), chunkSize }),
      transport,
      url,
      CHUNK,
    )
    await (await page.$('input[type=file]')).uploadFile(file.path)
    const ends = () => page.evaluate(() => window.events.filter(({ type }) => type !== 'progress'))
    // Well before a stalled request would be given up.
    await expect.poll(ends, { timeout: 20_000 }).toHaveLength(1)
    const entry = await page.evaluate(() => JSON.parse(JSON.stringify(window.state.model)))

    if (edit === 'left alone') expect((await server.download(entry.url)).equals(file.bytes)).toBe(true)
    else expect([(await ends())[0].code, entry]).toEqual(['unreadable', null])
  })
})
