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

test(
  'a long list has no gap when it is tall, or when its rows shrink',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ multiple: true, autoUpload: false })
    const { page } = app
    const list = page.locator('.chunked-upload__list')
    const setStyle = (content) => page.addStyleTag({ content })
    const gap = () =>
      list.evaluate((element) => {
        const lastRow = element.firstElementChild.lastElementChild
        return element.getBoundingClientRect().bottom - lastRow.getBoundingClientRect().bottom
      })
    await page.evaluate(() => {
      window.pageErrors = []
      window.addEventListener('error', ({ message }) => window.pageErrors.push(message))
      window.upload.value.add(Array.from({ length: 500 }, (_, n) => new File([n], `${n}.txt`)))
    })
    await page.getByText('0 of 500 uploaded').waitFor()
    expect(await gap()).toBeLessThan(0)

    await setStyle('.chunked-upload__item { height: 20px; overflow: hidden }')
    await expect.poll(gap).toBeLessThan(0)
    await setStyle('.chunked-upload__list.is-long { max-height: 2000px }')
    await expect.poll(gap).toBeLessThan(0)
    await list.evaluate((element) => element.scrollTo(0, 1e6))
    await page.getByText('499.txt').waitFor()
    expect(await page.evaluate(() => window.pageErrors)).toEqual([])
  },
)

test('a long list of cards fills a wide window', { tags: ['slow'] }, async ({ open }) => {
  const app = await open({ multiple: true, autoUpload: false, listType: 'picture-card', accept: '.txt' })
  await app.page.setViewportSize({ width: 3200, height: 800 })
  await app.page.addStyleTag({ content: '.chunked-upload { width: 3000px }' })
  await app.page.evaluate(() =>
    window.upload.value.add(Array.from({ length: 500 }, (_, n) => new File([n], `${n}.txt`))),
  )
  const lineCount = () =>
    app.page
      .locator('.chunked-upload__item')
      .evaluateAll((items) => new Set(items.map(({ offsetTop }) => offsetTop)).size)
  await expect.poll(lineCount).toBeGreaterThanOrEqual(3)
})

test('a row keeps the focus as the list grows long', { tags: ['slow'] }, async ({ open }) => {
  const app = await open({ multiple: true, autoUpload: false })
  const add = (count, prefix) =>
    app.page.evaluate(
      ([count, prefix]) =>
        window.upload.value.add(Array.from({ length: count }, (_, n) => new File([n], `${prefix}${n}.txt`))),
      [count, prefix],
    )
  await add(95, 'a')
  await app.page.getByLabel('Remove a12.txt').focus()
  await add(20, 'b')
  await app.page.locator('.is-long').waitFor()
  expect(await app.page.evaluate(() => document.activeElement.ariaLabel)).toBe('Remove a12.txt')
})
