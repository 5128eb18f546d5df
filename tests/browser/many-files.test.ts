import { expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile } from '../support/files'

const smallFiles = (count) => Array.from({ length: count }, (_, n) => makeFile(`${n}.txt`, `file ${n} é`))
const finished = (app, count) => expect.poll(async () => (await app.model())?.length).toBe(count)

/** Mounts a list with 20 new files uploaded, after which small ones travel in the opening request. */
async function afterNewFiles(open, props) {
  const app = await open({ multiple: true, ...props })
  const files = smallFiles(20)
  await app.pick(...files)
  await finished(app, 20)
  expect(app.server.steps('chunk')).toHaveLength(20)
  app.server.requests.length = 0
  return app
}

test('a long pick keeps its order and its limit, and most files take one request', async ({ open }) => {
  const app = await open({ multiple: true, limit: 150 })
  const files = smallFiles(152)
  await app.pick(...files)
  await finished(app, 150)
  for (const [n, entry] of (await app.model()).entries()) await app.expectStored(entry, files[n])
  expect((await app.events('error')).map(({ code }) => code)).toEqual(['limit', 'limit'])
  expect(app.server.steps('open')).toHaveLength(150)
  expect(app.server.steps('chunk').length).toBeLessThan(25)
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

test('a lost answer for a file in the opening request gives one file and no question', async ({ open }) => {
  const app = await afterNewFiles(open)
  app.server.intercept = (req, res, pass) => {
    app.server.intercept = undefined
    res.end = () => req.socket.resetAndDestroy()
    pass()
  }
  const file = makeFile('last.bin', 1000)
  await app.pick(file)
  await finished(app, 21)
  expect(app.server.requests.map(({ step }) => step)).toEqual(['open', 'open'])
  await app.expectStored((await app.model())[20], file)
  expect([app.server.storedFiles().length, app.server.partialFiles()]).toEqual([21, []])
  expect(await app.rows().last().innerText()).toMatch(/· Uploaded$/)
})

test('a duplicate in the opening request is still asked about, and not stored if skipped', async ({
  open,
}) => {
  const app = await afterNewFiles(open)
  await app.click('Remove 0.txt')
  await app.pick(makeFile('again.txt', 'file 0 é'))
  await app.click('Skip')
  await expect.poll(app.server.partialFiles).toEqual([])
  expect(app.server.storedFiles()).toHaveLength(20)

  await app.pick(makeFile('new.txt', 'new'))
  await finished(app, 20)
  expect(app.server.steps('chunk')).toHaveLength(1)
})

test('thousands of rows leave few in the page, and all can be reached', async ({ open }) => {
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
})
