import { expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile, MiB } from '../support/files'
import { savedEntries } from '../support/saved-rows'

const messagesOf = (app) => () => app.page.locator('.el-message').allInnerTexts()

test('a file that gives way to the next pick is named', async ({ open }) => {
  const app = await open({ showFileList: false })
  const release = app.server.hold(() => true)
  const feb = makeFile('feb.csv', 20)
  await app.pick(makeFile('jan.csv', 10))
  await app.pick(feb)
  await expect.poll(messagesOf(app)).toEqual(['Not uploaded, because another file was picked: jan.csv'])
  release()
  await expect.poll(app.model).toMatchObject({ name: 'feb.csv' })
  await app.expectStored(await app.model(), feb)
})

test(
  'a restored file that needs the user is named, and resumes when it is picked again',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ showFileList: false, multiple: true, restoreKey: 'form', chunkSize: MiB })
    const { page, server } = app
    const file = makeFile('big.bin', 12 * MiB)
    server.hold(({ offset }) => offset > 0)
    await app.pick(file)
    const savedBytes = async () => (await savedEntries(app)).map(({ loaded }) => loaded)
    await expect.poll(async () => (await savedBytes())[0]).toBeGreaterThanOrEqual(MiB)
    await expect.poll(() => server.requests.some(({ offset, status }) => offset === 0 && status)).toBe(true)

    await app.load()
    server.intercept = undefined
    await expect.poll(messagesOf(app)).toEqual(['Not finished. Pick again to go on: big.bin'])
    expect(await page.evaluate(() => window.upload.value.busy)).toBe(false)
    await expect.poll(savedBytes).toEqual([])

    await app.pick(file)
    await expect.poll(app.model).toHaveLength(1)
    await app.expectStored((await app.model())[0], file)
    expect(server.requests.filter(({ offset }) => offset === 0)).toHaveLength(1)
  },
)
