import axe from 'axe-core'
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { test } from '../support/browser'
import { filesIn, makeFile, MiB, tempFolder } from '../support/files'
import { CHECKOUT, copyCheckout, serve, VITE } from '../support/package'
import { lookAt, paintStripes } from '../support/painted'

test('the playground starts cold, and never reloads', { timeout: 240_000 }, async ({ browser }) => {
  const folder = copyCheckout(tempFolder())
  cpSync(join(CHECKOUT, 'docs/recipes'), join(folder, 'docs/recipes'), { recursive: true })
  const page = await browser.newPage({ baseURL: await serve(folder, VITE, 'playground', '--port', '0') })
  onTestFinished(() => page.close())
  const surprises = []
  page.on('pageerror', (error) => surprises.push(error.message))
  page.on('console', (line) => line.type() === 'warning' && surprises.push(line.text()))
  await page.goto('/', { timeout: 120_000 })
  page.on('load', () => surprises.push('reloaded'))

  const example = (name) => page.getByRole('region', { name }).locator('.demo')
  const click = (where, name) => where.getByRole('button', { name }).click()
  const pick = (where, { path }) => where.locator('input[type=file]').first().setInputFiles(path)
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

  const uploaded = (where, count) =>
    expect.poll(() => where.locator('[data-status=success]').count()).toBe(count)
  await page.evaluate(axe.source)
  const violations = (where) =>
    where.evaluate(async (element) => {
      await Promise.allSettled(document.getAnimations().map(({ finished }) => finished))
      // el-dialog has a <header>, which axe takes for a second banner of the page.
      const rules = { 'landmark-no-duplicate-banner': { enabled: false } }
      const results = await window.axe.run(element, { rules })
      return results.violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))
    })

  const shapes = example('Card sizes and shapes')
  await click(shapes, 'Add sample photos')
  await uploaded(shapes, 5)
  const sizes = await shapes
    .locator('.chunked-upload__row')
    .evaluateAll((all) => all.map((card) => `${card.offsetWidth}x${card.offsetHeight}`))
  expect(sizes).toEqual(['40x40', '60x60', '96x96', '240x96', '96x96'])

  const kinds = example('Kinds of files')
  await click(kinds, 'Add sample files')
  await uploaded(kinds, 6)
  await click(kinds, 'Preview clip')
  await expect.poll(() => page.locator('video').evaluate((video) => video.videoWidth)).toBe(640)
  await page.keyboard.press('Escape')
  await click(kinds, 'Preview tone')
  await expect.poll(() => page.locator('audio').evaluate((audio) => audio.duration)).toBe(2)
  await page.keyboard.press('Escape')
  await kinds.getByText('Read-only').click()
  expect(await kinds.getByRole('button', { name: 'Remove' }).count()).toBe(0)

  const toolbar = example('A toolbar')
  const trip = tempFolder()
  makeFile('trip/plan.txt', 'A plan', trip)
  const chooser = page.waitForEvent('filechooser')
  await toolbar.getByRole('button', { name: 'Folder' }).click()
  await (await chooser).setFiles(join(trip, 'trip'))
  await expect.poll(() => modelOf(toolbar)).toEqual({ files: ['trip/plan.txt'] })

  const slots = example('Slots in a row')
  await pick(slots, makeFile('minutes.txt', 'Minutes'))
  await click(slots, 'Add a note')
  await slots.getByLabel('Note on minutes.txt').fill('Signed')

  // The manual's recipes. Their details have tests of their own.
  const cropping = example('Cropping and dimensions')
  await pick(cropping, await paintStripes(page, 'wide.png', 900, 300))
  await page.locator('cropper-selection').hover()
  expect.soft(await violations(page.getByRole('dialog'))).toEqual([])
  await click(page.getByRole('dialog'), 'Crop')
  await uploaded(cropping, 1)
  expect(await lookAt(page, (await modelOf(cropping)).photos[0])).toMatchObject({ width: 800, height: 800 })

  const importing = example('An import dialog')
  await click(importing, 'Import users')
  const importDialog = page.getByRole('dialog', { name: 'Import users' })
  await pick(importDialog, makeFile('users.csv', 'name\nAnn\nBob\n'))
  await importDialog.getByRole('button', { name: 'Import', exact: true }).click()
  await importing.getByText('Users so far: 2').waitFor()
  expect.soft(await violations(importDialog)).toEqual([])
  await click(importDialog, 'Close this dialog')

  const editor = example('Pictures in an editor')
  await pick(editor, await paintStripes(page, 'view.png', 40, 30))
  await expect.poll(() => editor.getByRole('textbox').inputValue()).toContain('![view.png]')

  const table = example('In a table')
  await pick(table, await paintStripes(page, 'lamp.png', 30, 40))
  await uploaded(table, 1)

  const demos = [shapes, kinds, toolbar, slots, cropping, importing, editor, table]
  for (const demo of demos) expect.soft(await violations(demo), 'light').toEqual([])
  await toggle('Dark')
  for (const demo of demos) expect.soft(await violations(demo), 'dark').toEqual([])

  // Vite does not hand out what was uploaded.
  const uploads = join(folder, 'playground', 'uploads')
  for (const { path } of filesIn(uploads)) {
    for (const url of [`/uploads/${path}`, `/@fs/${join(uploads, path)}`]) {
      expect((await download({ url })).equals(readFileSync(join(uploads, path))), url).toBe(false)
    }
  }
  expect(surprises).toEqual([])

  // The drive has the same settings, and a way back.
  await page.getByRole('link', { name: 'the drive' }).click()
  await page.getByRole('heading', { name: 'Sign in' }).waitFor()
  expect(await page.locator('html').getAttribute('class')).toBe('dark')
  await page.getByText('Dark').click()
  await page.getByRole('link', { name: 'Examples' }).click()
  await form.waitFor()
  expect(await page.getByRole('switch', { name: 'Dark' }).isChecked()).toBe(false)
})
