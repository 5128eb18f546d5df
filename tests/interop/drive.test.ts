import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { violations } from '../support/access'
import { test } from '../support/browser'
import { startDrive } from '../support/drive'
import { makeFile, MiB, tempFolder } from '../support/files'
import { savedEntries } from '../support/saved-rows'

// One visit in several parts, because the playground takes long to start.
test('the drive stores each file for its user, in its folder', { timeout: 300_000 }, async ({ browser }) => {
  const drive = await startDrive(browser)
  const user = await drive.open()
  const expected = {}

  /** Waits until the server has these files beside the earlier ones, and no others. */
  async function expectStored(files = {}) {
    for (const [place, { hash }] of Object.entries(files)) expected[place] = hash
    await expect.poll(drive.stored).toEqual(expected)
  }

  const parts = [
    makeFolders,
    navigate,
    drop,
    answerQuestions,
    reload,
    signOut,
    useTwoTabs,
    pickManyFiles,
    look,
  ]
  for (const part of parts) await part({ ...user, user, drive, expectStored })
  expect(drive.surprises).toEqual([])
})

const ODD_NAME = '<b>照片 & 100% #1?'
const expectAccessible = async (user) => expect.soft(await violations(user, 'html')).toEqual([])

async function makeFolders({ user, page }) {
  await page.getByText('Choose a demo account').waitFor()
  await expectAccessible(user)
  await user.signIn('User A')
  await page.getByText('This folder is empty').waitFor()
  await expectAccessible(user)
  for (const name of ['Work', ODD_NAME, '..']) await user.makeFolder(name)
  await user.makeFolder('Work')
  await page.getByText('This folder exists already').waitFor()
  await user.makeFolder('a/b')
  await page.getByText('A folder needs a name without a slash').waitFor()
  await user.lists('..', ODD_NAME, 'Work')
}

async function navigate({ user, page, expectStored }) {
  const video = makeFile('video.bin', 12 * MiB)
  const note = makeFile('<i>笔记 50%.txt', 'A note')
  await page.getByText('Slow server').click()
  const upload = await user.holdUpload()
  await user.openFolder('Work')
  await user.pick(video)
  await upload.reached()

  await user.openFolder('My files')
  await user.openFolder(ODD_NAME)
  await user.pick(note)
  await user.lists(note.name)
  const download = page.waitForEvent('download')
  await page.getByRole('main').getByRole('link', { name: note.name }).click()
  expect(readFileSync(await (await download).path())).toEqual(note.bytes)

  await user.link('Storage').click()
  await page.getByRole('main').getByText('6 B').waitFor()
  await user.panel.getByText(video.name).first().waitFor()
  await page.getByText('Slow server').click()
  await upload.release()
  await page.getByRole('main').getByText('12 MB').waitFor()
  await expectAccessible(user)
  await expectStored({ 'a:Work/video.bin': video, [`a:${ODD_NAME}/${note.name}`]: note })
}

async function drop({ user, page, expectStored }) {
  const disk = tempFolder()
  const plan = makeFile('trip/plan.txt', 'A plan', disk)
  const map = makeFile('trip/maps/rome.txt', 'A map', disk)
  const ticket = makeFile('ticket.txt', 'A ticket', disk)
  await user.link('Files').click()
  await user.openFolder('..')
  const letGo = await user.drag(join(disk, 'trip'), ticket.path)
  expect(await page.locator('.drop-hint').innerText()).toBe('Drop to upload to “..”')
  await letGo()
  await user.lists('trip', 'ticket.txt')
  expect(await page.locator('.drop-hint').isVisible()).toBe(false)
  await expectStored({
    'a:../trip/plan.txt': plan,
    'a:../trip/maps/rome.txt': map,
    'a:../ticket.txt': ticket,
  })
}

async function answerQuestions({ user, expectStored }) {
  const version = (number) => makeFile('ticket.txt', `Ticket ${number}`)
  const [skipped, kept, replacing] = [1, 2, 3].map(version)
  const other = makeFile('other.txt', 'Another file')

  await user.pick(skipped, makeFile('cancelled.txt', 'Never sent'))
  await user.dialog.getByText('“..” already has').waitFor()
  await expectAccessible(user)
  await user.page.keyboard.press('Escape')

  await user.pick(skipped, other)
  await user.click('Skip')
  await expectStored({ 'a:../other.txt': other })

  await user.pick(kept, other)
  await expect.poll(() => user.dialog.getByRole('listitem').allInnerTexts()).toEqual([kept.name, other.name])
  await user.click('Keep both')
  await expectStored({ 'a:../ticket (2).txt': kept, 'a:../other (2).txt': other })

  await user.pick(replacing)
  await user.click('Replace')
  await expectStored({ 'a:../ticket.txt': replacing })

  // In a folder, a file counts by its path.
  const disk = tempFolder()
  const plan = makeFile('trip/plan.txt', 'A new plan', disk)
  const ticket = makeFile('trip/ticket.txt', 'A new ticket', disk)
  await user.pickFolder(join(disk, 'trip'))
  await expect.poll(() => user.dialog.getByRole('listitem').allInnerTexts()).toEqual(['trip/plan.txt'])
  await user.click('Replace')
  await expectStored({ 'a:../trip/plan.txt': plan, 'a:../trip/ticket.txt': ticket })

  const map = makeFile('trip/maps/paris.txt', 'Another map', disk)
  const letGo = await user.drag(join(disk, 'trip'))
  await letGo()
  await expect
    .poll(() => user.dialog.getByRole('listitem').allInnerTexts())
    .toEqual(['trip/plan.txt', 'trip/ticket.txt'])
  await user.click('Skip')
  await expectStored({ 'a:../trip/maps/paris.txt': map })
}

/** The browser keeps a copy of a file of up to 10 MiB. */
const untilCopyIsSaved = (user) => expect.poll(() => savedEntries(user)).toContainEqual({ isCopy: true })

async function reload({ user, page, expectStored }) {
  const video = makeFile('video.bin', 9 * MiB)
  await user.openFolder('My files')
  await user.openFolder('Work')
  await expect.poll(() => savedEntries(user)).toEqual([])
  const upload = await user.holdUpload()
  await user.pick(video)
  await user.click('Replace')
  await upload.reached()
  await untilCopyIsSaved(user)

  await user.openFolder('My files')
  await page.reload()
  await user.panel.getByText(video.name).first().waitFor()
  await upload.release()
  await expectStored({ 'a:Work/video.bin': video })
}

async function signOut({ user, page, expectStored }) {
  const secret = makeFile('secret.bin', 9 * MiB)
  const own = makeFile('video.bin', 'The video of B')
  await user.openFolder('Work')
  await expect.poll(() => savedEntries(user)).toEqual([])
  const link = await page.locator('.entry').getAttribute('href')
  expect((await page.request.head(link)).status()).toBe(200)
  const upload = await user.holdUpload()
  await user.pick(secret)
  await upload.reached()
  await untilCopyIsSaved(user)

  await user.click('Sign out')
  await user.signIn('User B')
  await upload.release()
  await page.getByText('This folder is empty').waitFor()
  await user.makeFolder('Work')
  await user.openFolder('Work')
  await user.pick(own)
  await user.lists(own.name)
  await expectStored({ 'b:Work/video.bin': own })
  expect(await page.content()).not.toContain(secret.name)
  expect((await page.request.head(link)).status()).toBeOneOf([403, 404])

  // The question covers the button, so this is like a session that ends by itself.
  await user.pick(makeFile(own.name, 'Never sent'))
  await user.dialog.waitFor()
  await page.getByRole('button', { name: 'Sign out' }).dispatchEvent('click')
  await user.dialog.waitFor({ state: 'detached' })

  await user.signIn('User A')
  await expectStored({ 'a:Work/secret.bin': secret })
}

async function useTwoTabs({ user, page, drive, expectStored }) {
  const report = makeFile('report.bin', 9 * MiB)
  await expect.poll(() => savedEntries(user)).toEqual([])
  const upload = await user.holdUpload()
  await user.pick(report)
  await upload.reached()
  await untilCopyIsSaved(user)

  const otherTab = await drive.open()
  await otherTab.click('Sign out')
  await otherTab.signIn('User B')
  await otherTab.page.close()
  await upload.release()
  await page.getByRole('banner').getByText('User B').waitFor()
  await user.panel.waitFor({ state: 'hidden' })
  await expectStored()

  await user.click('Sign out')
  await user.signIn('User A')
  await expectStored({ 'a:/report.bin': report })
}

async function pickManyFiles({ user, page, expectStored }) {
  const disk = tempFolder()
  const files = Array.from({ length: 200 }, (_, index) =>
    makeFile(`many/${index}.txt`, `File ${index}`, disk),
  )
  const listings = []
  page.on('request', (request) => request.url().includes('/entries') && listings.push(request))
  await user.pickFolder(join(disk, 'many'))
  await expectStored(Object.fromEntries(files.map((file) => [`a:${file.name}`, file])))
  await user.openFolder('many')
  await page.getByLabel('page 4').click()
  await user.link('199.txt').first().waitFor()
  expect(listings.length).toBeLessThan(files.length / 4)
}

async function look({ user, page }) {
  await expectAccessible(user)
  await page.getByText('Dark', { exact: true }).click()
  await page.setViewportSize({ width: 360, height: 700 })
  await page.locator('.settings .el-select').click()
  await page.getByRole('option', { name: '简体中文' }).click()
  await page.getByRole('listbox').waitFor({ state: 'hidden' })
  await page.getByRole('button', { name: '上传文件夹' }).waitFor()
  await expectAccessible(user)
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360)
}
