import { appendFileSync } from 'node:fs'
import { describe, expect } from 'vitest'
import { test } from '../support/browser'
import { csvBytes, isCompressed, rangeOf, slowWayTo } from '../support/compression'
import { KiB, makeFile, MiB } from '../support/files'
import { startServer } from '../support/server'

async function openOnSlowConnection(open, props) {
  const server = await startServer()
  return open(props, { server, url: await slowWayTo(server.url) })
}

describe('text on a slow connection', { tags: ['slow'] }, () => {
  test('goes compressed, through a pause', async ({ open }) => {
    const app = await openOnSlowConnection(open)
    const { server } = app
    const file = makeFile('orders.csv', csvBytes(3 * MiB))
    server.hold(isCompressed)
    await app.pick(file)
    await expect.poll(() => server.requests.some(isCompressed)).toBe(true)
    await app.click('Pause')
    await app.until('paused')
    server.intercept = undefined
    await app.click('Resume')

    await app.expectStored(await app.uploaded(), file)
    const passed = server.steps('chunk').filter(({ status }) => status === 200)
    const ranges = passed.map(rangeOf)
    expect(ranges.map(([start]) => start)).toEqual([0, ...ranges.slice(0, -1).map(([, end]) => end)])
    expect(passed.some(isCompressed)).toBe(true)
  })

  test("shows progress inside a compressed chunk, in the file's own bytes", async ({ open }) => {
    const app = await openOnSlowConnection(open)
    app.server.hold(isCompressed)
    await app.pick(makeFile('orders.csv', csvBytes(1.5 * MiB)))
    const loaded = () => app.page.evaluate(() => window.upload.value.tasks[0]?.loaded)
    await expect.poll(loaded).toBe(1.5 * MiB)
    expect(app.server.bytesAcknowledged()).toBe(512 * KiB)
    expect(await app.statuses()).toEqual(['uploading'])
  })

  test('goes as it is with compress set to false', async ({ open }) => {
    const app = await openOnSlowConnection(open, { compress: false, chunkSize: 512 * KiB })
    const file = makeFile('orders.csv', csvBytes(700 * KiB))
    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect(app.server.bytesSent()).toBe(file.size)
  })

  test('is not stored if it changes on disk before it is compressed', async ({ open }) => {
    const app = await openOnSlowConnection(open)
    const file = makeFile('orders.csv', csvBytes(3 * MiB))
    app.server.intercept = (req, res, pass, { offset }) => {
      if (offset === 0) res.on('finish', () => appendFileSync(file.path, 'one more row\n'))
      return pass()
    }
    await app.pick(file)
    expect((await app.failed()).code).toBe('unreadable')
    expect(app.server.storedFiles()).toEqual([])
  })
})
