import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { md5, tempFolder } from './files'
import { copyCheckout, serve, VITE } from './package'
import { pickerAfter } from './picking'

/** Starts the playground in a copy of the checkout. `open()` gives a tab with the drive. */
export async function startDrive(browser) {
  const checkout = copyCheckout(tempFolder())
  const baseURL = await serve(checkout, VITE, 'playground', '--port', '0')
  const context = await browser.newContext({ baseURL })
  onTestFinished(() => context.close())
  // Playwright cannot drive Chromium's own picker, which `restoreKey` uses where there is one.
  await context.addInitScript(() => delete window.showOpenFilePicker)
  const surprises = []
  context.on('weberror', (error) => surprises.push(error.error().message))
  context.on('console', (line) => line.type() === 'warning' && surprises.push(line.text()))
  context.on('dialog', (dialog) => dialog.accept())

  return {
    checkout,
    surprises,
    stored: () => storedIn(join(checkout, 'playground/uploads/drive')),
    async open() {
      const page = await context.newPage()
      await page.goto('/drive/', { timeout: 120_000 })
      return userOf(page)
    },
  }
}

/** What is on disk: the MD5 of each file's bytes, under `owner:folder/name`. */
function storedIn(directory) {
  const read = (...path) => readFileSync(join(directory, ...path))
  const lines = String(read('catalog.jsonl')).trim().split('\n')
  const entries = lines.map((line) => JSON.parse(line))
  const contents = readdirSync(join(directory, 'content/content'), { recursive: true })
  const records = readdirSync(join(directory, 'content/files')).map((name) => read('content/files', name))

  const stored = {}
  for (const { id, owner } of records.map((text) => JSON.parse(text))) {
    const entry = entries.find(({ file }) => file?.id === id)
    const place = entry?.owner === owner ? `${entry.folder}/${entry.name}` : 'in no folder'
    // Beside the content lies a marker for each file that uses it.
    const marker = contents.find((path) => path.endsWith(`.${id}`))
    const key = `${owner}:${place}`
    stored[key in stored ? `${key}, twice` : key] = md5(read('content/content', marker.replace(`.${id}`, '')))
  }
  return stored
}

/** What a user of the drive does and sees. */
function userOf(page) {
  const button = (name) => page.getByRole('button', { name, exact: true })
  const link = (name) => page.getByRole('link', { name, exact: true })

  const user = {
    page,
    link,
    panel: page.locator('.chunked-upload-panel'),
    dialog: page.getByRole('dialog'),
    click: (name) => button(name).click(),
    lists: (...names) => expect.poll(() => page.locator('.entry').allInnerTexts()).toEqual(names),

    async signIn(name) {
      await user.click(name)
      await page.getByRole('heading', { name: 'My files' }).waitFor()
    },

    async openFolder(name) {
      await link(name).click()
      await page.getByRole('heading', { name, exact: true }).waitFor()
    },

    async makeFolder(name) {
      await user.click('New folder')
      await user.dialog.getByRole('textbox').fill(name)
      await user.click('OK')
      await user.dialog.waitFor({ state: 'detached' })
    },

    async pick(...files) {
      const picker = await pickerAfter(user, () => user.click('Upload files'))
      await picker.setFiles(files.map(({ path }) => path))
    },

    async pickFolder(path) {
      const picker = await pickerAfter(user, () => user.click('Upload folder'))
      await picker.setFiles(path)
    },

    /** Drags real files to the top bar, and gives the function that drops them. */
    async drag(...files) {
      const session = await page.context().newCDPSession(page)
      const data = { items: [], files, dragOperationsMask: 1 }
      const send = (type) => session.send('Input.dispatchDragEvent', { type, x: 200, y: 60, data })
      await send('dragEnter')
      await expect.poll(() => send('dragOver').then(() => page.locator('.drop-hint').isVisible())).toBe(true)
      return () => send('drop')
    },

    /** Lets the next upload send one chunk, and holds the rest. On a fast connection, that may be only the merge. */
    async holdUpload() {
      const held = []
      let isHolding = true
      let heldId
      const idOf = (url) => /\/uploads\/(\w{32})/.exec(url)?.[1]
      await page.route(/\/uploads\/\w{32}/, (route) => {
        const url = route.request().url()
        heldId ??= idOf(url)
        const isHeld = isHolding && idOf(url) === heldId && !url.endsWith('offset=0')
        return isHeld ? held.push(route) : route.fallback()
      })
      return {
        reached: () => expect.poll(() => held.length).toBeGreaterThan(0),
        async release() {
          isHolding = false
          await Promise.allSettled(held.map((route) => route.fallback()))
        },
      }
    },
  }
  return user
}
