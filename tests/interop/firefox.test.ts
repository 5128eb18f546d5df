import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { launch } from 'puppeteer-core'
import { expect, onTestFinished, test } from 'vitest'
import { makeFile, MiB } from '../support/files'
import { startServer } from '../support/server'

const CHUNK = 2 * MiB

function findFirefox() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['firefox-esr', 'firefox'].map((name) => join(folder, name)),
  )
  const path = process.env.FIREFOX_PATH ?? onPath.find(existsSync)
  if (!path) throw new Error('No Firefox found. Install firefox-esr, or set FIREFOX_PATH.')
  return path
}

/** Runs in the page: notes the digests that workers report, since a blocked one is replaced silently. */
function watchWorkers() {
  window.workerHashes = []
  window.Worker = class extends Worker {
    constructor(...args) {
      super(...args)
      this.addEventListener('message', ({ data }) => data.hash && window.workerHashes.push(data.hash))
    }
  }
}

test(
  'Firefox picks, hashes in a worker, uploads, and resumes after a reload',
  { timeout: 180_000 },
  async () => {
    const server = await startServer()
    const browser = await launch({ browser: 'firefox', executablePath: findFirefox(), timeout: 90_000 })
    onTestFinished(() => browser.close())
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
