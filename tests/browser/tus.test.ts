import { describe, expect } from 'vitest'
import { test as base } from '../support/browser'
import { makeFile } from '../support/files'
import { CHUNK, mountTus, startTus, stopHalfway } from '../support/tus'

const test = base.extend({
  openTus: ({ open }, use) =>
    use(async (props = { chunkSize: CHUNK }, options = {}) =>
      open(mountTus, { server: await startTus(options), arg: props }),
    ),
})

describe('the same file in two tabs', () => {
  test('ends with the right content in both', { tags: ['slow'] }, async ({ open, openTus }) => {
    const first = await openTus()
    const second = await open(mountTus, { server: first.server, arg: { chunkSize: CHUNK } })
    const file = makeFile('a.bin', 6 * CHUNK)
    // Both send the same chunk, so one of them meets a 409.
    const waiting = []
    first.server.meddle = (req, res, pass, { offset }) => (offset === CHUNK ? waiting.push(pass) : pass())
    await first.pick(file)
    await expect.poll(() => waiting.length).toBe(1)
    await second.pick(file)
    await expect.poll(() => waiting.length).toBe(2)
    // The loser's question for the offset waits, so that the two do not also race for the last chunk.
    const asking = []
    first.server.meddle = (req, res, pass) => (req.method === 'HEAD' ? asking.push(pass) : pass())
    for (const pass of waiting) await pass()
    await first.uploaded()
    first.server.meddle = undefined
    for (const pass of asking) await pass()

    for (const app of [first, second]) await app.expectStored(await app.uploaded(), file)
    expect(first.server.sent('PATCH').map(({ status }) => status)).toContain(409)
  })

  test(
    'a cancel in one spares the file that the other has finished',
    { tags: ['slow'] },
    async ({ open, openTus }) => {
      const first = await openTus()
      const second = await open(mountTus, { server: first.server })
      const file = makeFile('a.bin', 4 * CHUNK)
      await stopHalfway(first, file)
      await second.pick(file)
      const entry = await second.uploaded()

      const asked = first.page.waitForResponse((response) => response.request().method() === 'HEAD')
      await first.click('Cancel')
      await asked
      await first.until()
      await second.expectStored(entry, file)
      expect(first.server.sent('DELETE')).toEqual([])
    },
  )
})
