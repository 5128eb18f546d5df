import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { test } from '../support/browser'
import { filesIn, makeFile, MiB, tempFolder } from '../support/files'
import { copyCheckout, serve, VITE } from '../support/package'

test('the playground starts cold, and never reloads', { timeout: 240_000 }, async ({ browser }) => {
  const folder = copyCheckout(tempFolder())
  const page = await browser.newPage({ baseURL: await serve(folder, VITE, 'playground', '--port', '0') })
  onTestFinished(() => page.close())
  const surprises = []
  page.on('pageerror', (error) => surprises.push(error.message))
  page.on('console', (line) => line.type() === 'warning' && surprises.push(line.text()))
  await page.goto('/', { timeout: 120_000 })
  page.on('load', () => surprises.push('reloaded'))

  const example = (name) => page.getByRole('region', { name }).locator('.demo')
  const click = (where, name) => where.getByRole('button', { name }).click()
  const pick = (where, { path }) => where.locator('input[type=file]').setInputFiles(path)
  const toggle = (name) => page.getByRole('banner').getByText(name).click()
  const modelOf = async (where) => JSON.parse(await where.getByLabel('v-model').innerText())
  const download = async ({ url }) => (await page.request.get(url)).body()

  // The form, through a failing and then a slow server.
  const form = example('In a form')
  const archive = makeFile('backup.zip', 12 * MiB)
  await click(form, 'Save')
  await form.getByText('Please upload an archive').waitFor()
  await toggle('Slow server')
  await toggle('Failing server')
  await pick(form, archive)
  await form.getByText('Trying again').waitFor()
  await toggle('Failing server')
  await form.getByText(/ left$/).waitFor()
  await click(form, 'Pause')
  await click(form, 'Save')
  await form.getByText('Wait until the files are uploaded').waitFor()
  await toggle('Slow server')
  await click(form, 'Resume')
  await expect.poll(() => modelOf(form)).toMatchObject({ attachment: { hash: archive.hash } })
  expect((await download((await modelOf(form)).attachment)).equals(archive.bytes)).toBe(true)
  await click(form, 'Reset')
  expect(await modelOf(form)).toEqual({ attachment: null })

  // The assignment: the question comes only if the server's hash equals the browser's.
  const assignment = example('Duplicate submissions')
  await assignment.getByLabel('Answer').fill('Line one\nLine two')
  await pick(assignment, makeFile('essay.txt', 'An essay'))
  await assignment.locator('[data-status=success]').waitFor()
  await click(assignment, 'Submit')
  await assignment.getByText('Attempts left: 2').waitFor()
  await click(assignment, 'Submit')
  await click(page.getByRole('dialog'), 'Cancel')
  await assignment.getByLabel('Answer').fill('Another answer')
  await click(assignment, 'Submit')
  await assignment.getByText('Attempts left: 1').waitFor()
  const { submitted } = await (await page.request.get('/api/assignment')).json()
  expect(new Set(submitted).size).toBe(2)

  // Cards, whose photos are shrunk on the way. One of them comes back through a private link.
  const cards = example('Cards and an avatar')
  await click(cards, 'Add sample photos')
  await expect.poll(async () => (await modelOf(cards)).photos, { timeout: 90_000 }).toHaveLength(6)
  const photo = await download({ url: (await modelOf(cards)).photos[0] })
  const secret = example('Private files')
  await pick(secret, makeFile('photo.jpg', Buffer.concat([photo, Buffer.from('not a duplicate')])))
  await click(secret, 'Reopen')
  await secret.scrollIntoViewIfNeeded()
  await expect
    .poll(() => secret.locator('img[src*=ticket]').evaluate((image) => image.naturalWidth))
    .toBe(2048)

  const restored = example('After a reload')
  await toggle('Slow server')
  await pick(restored, makeFile('video.bin', 12 * MiB))
  await restored.getByText(/ left$/).waitFor()
  await toggle('Outage')
  await restored.getByText('The server is not answering').first().waitFor()
  await toggle('Slow server')
  await toggle('Outage')
  await restored.locator('[data-status=success]').waitFor()

  const custom = example('Your own back end')
  await pick(custom, archive)
  expect((await download(await modelOf(custom))).equals(archive.bytes)).toBe(true)

  // Vite does not hand out what was uploaded.
  const uploads = join(folder, 'playground', 'uploads')
  for (const { path } of filesIn(uploads)) {
    for (const url of [`/uploads/${path}`, `/@fs/${join(uploads, path)}`]) {
      expect((await download({ url })).equals(readFileSync(join(uploads, path))), url).toBe(false)
    }
  }
  expect(surprises).toEqual([])
})
