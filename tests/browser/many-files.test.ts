import { rmSync, utimesSync, writeFileSync } from 'node:fs'
import { expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile } from '../support/files'

const smallFiles = (count) => Array.from({ length: count }, (_, n) => makeFile(`${n}.txt`, `file ${n} é`))
const finished = (app, count) => expect.poll(async () => (await app.model())?.length).toBe(count)

test(
  'a long pick keeps its order and its limit, and its files travel in groups',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ multiple: true, limit: 150 })
    const files = smallFiles(152)
    await app.pick(...files)
    await finished(app, 150)
    for (const [n, entry] of (await app.model()).entries()) await app.expectStored(entry, files[n])
    expect((await app.events('error')).map(({ code }) => code)).toEqual(['limit', 'limit'])
    expect(app.server.requests.filter(({ step }) => step !== 'file').length).toBeLessThan(75)
  },
)

test('a file that has changed on disk fails alone in its group', { tags: ['slow'] }, async ({ open }) => {
  const app = await open({ multiple: true, autoUpload: false })
  const files = smallFiles(40)
  await app.pick(...files)
  await expect.poll(() => app.rows().count()).toBe(40)
  const [edited, deleted] = files.splice(20, 2)
  writeFileSync(edited.path, Buffer.alloc(edited.size))
  utimesSync(edited.path, 1000, 1000)
  rmSync(deleted.path)

  await app.page.evaluate(() => window.upload.value.submit().then(() => {}))
  await finished(app, 38)
  for (const [n, entry] of (await app.model()).entries()) await app.expectStored(entry, files[n])
  expect((await app.events('error')).map(({ code }) => code)).toEqual(['unreadable', 'unreadable'])
})

test('busy, submit() and clear() cover the files that have no row yet', async ({ open }) => {
  const app = await open({ multiple: true, autoUpload: false })
  app.server.hold(() => true)
  const addThen = (method) =>
    app.page.evaluate(async (method) => {
      const upload = window.upload.value
      upload.add(Array.from({ length: 500 }, (_, n) => new File([n], `${n}.txt`)))
      const { busy } = upload
      upload[method]()
      await new Promise((resolve) => setTimeout(resolve, 100))
      return busy
    }, method)
  const statuses = () => app.page.evaluate(() => window.upload.value.tasks.map(({ status }) => status))

  expect(await addThen('clear')).toBe(true)
  expect(await statuses()).toEqual([])
  await addThen('submit')
  await expect.poll(async () => (await statuses()).filter((status) => status !== 'ready')).toHaveLength(500)
})

test(
  'thousands of rows leave few in the page, and all can be reached',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ multiple: true, autoUpload: false })
    await app.page.evaluate(() =>
      window.upload.value.add(Array.from({ length: 5000 }, (_, n) => new File([n], `${n}.txt`))),
    )
    await app.page.getByText('0 of 5,000 uploaded').waitFor()
    expect(await app.rows().count()).toBeLessThan(50)
    await app.page.locator('.chunked-upload__list').hover()
    await expect
      .poll(async () => {
        await app.page.mouse.wheel(0, 1e6)
        return app.page.getByText('4999.txt').isVisible()
      })
      .toBe(true)
    await app.click('Remove 4999.txt')
    await app.page.getByText('0 of 4,999 uploaded').waitFor()
  },
)
