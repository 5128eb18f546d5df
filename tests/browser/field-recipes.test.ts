import { UploadError } from 'element-plus-chunked-upload/server'
import { readFileSync } from 'node:fs'
import { describe, expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile, MiB } from '../support/files'
import { paintStripes, turnedByExif, watchObjectUrls } from '../support/painted'
import { startServer } from '../support/server'

const expectBytes = async ({ server }, url, file) =>
  expect((await server.download(url)).equals(file.bytes), file.name).toBe(true)

describe('the recipe that checks dimensions', { tags: ['slow'] }, () => {
  test('gives the reason on the row, and sends only the picture that fits', async ({ open }) => {
    const app = await open(() =>
      window.mount({ multiple: true, beforeUpload: window.recipes.checkDimensions }),
    )
    const { page } = app
    const fitting = await paintStripes(page, 'fits.png', 1200, 400)
    const refused = [
      await paintStripes(page, 'narrow.png', 1199, 400),
      await paintStripes(page, 'low.png', 1200, 399),
      turnedByExif(await paintStripes(page, 'upright.jpg', 1200, 400)),
      makeFile('broken.png', 500),
    ]
    await watchObjectUrls(page)
    await app.pick(...refused)
    await app.until('error', 'error', 'error', 'error')
    expect(await app.rows().allInnerTexts()).toEqual([
      expect.stringContaining('This picture is 1199 × 400 px. It must be at least 1200 × 400 px.'),
      expect.stringContaining('This picture is 1200 × 399 px.'),
      expect.stringContaining('This picture is 400 × 1200 px.'),
      expect.stringContaining('This file cannot be opened as a picture.'),
    ])
    expect(app.server.requests).toEqual([])
    expect(await page.evaluate(() => window.liveUrls.size)).toBe(0)

    await app.pick(fitting)
    await expect.poll(app.model).toHaveLength(1)
    await app.expectStored((await app.model())[0], fitting)
  })
})

describe('the import dialog', { tags: ['slow'] }, () => {
  const USERS = 'name\nAnn\nBob'

  /** `imports` holds the text of each file that the server has imported. */
  async function openDialog(open) {
    const imports = []
    const server = await startServer({
      basePath: '/api/import',
      onComplete({ location }) {
        const text = readFileSync(location, 'utf8')
        const [header, ...users] = text.split('\n')
        if (header !== 'name') throw new UploadError('refused', 'Line 1: <name> is missing')
        imports.push(text)
        return { imported: users.length }
      },
    })
    const mountDialog = async () => {
      const ImportDialog = await window.loadRecipe('ImportDialog')
      const onImported = (report) => window.events.push({ type: 'imported', ...report })
      window.mountApp({ render: () => window.Vue.h(ImportDialog, { onImported }) })
    }
    const app = await open(mountDialog, { server })
    await app.click('Import users')
    const start = app.dialog.getByRole('button', { name: 'Import', exact: true })
    return { app, imports, start, report: app.dialog.getByText('Users imported') }
  }

  async function reopen(app) {
    await app.dialog.getByRole('button', { name: 'Close', exact: true }).click()
    await app.click('Import users')
  }

  test('waits for the click, and imports the same file as often as it is picked', async ({ open }) => {
    const { app, imports, start, report } = await openDialog(open)
    const file = makeFile('users.csv', USERS)
    expect(await start.isDisabled()).toBe(true)
    await app.pick(file)
    await app.until('ready')
    expect(app.server.requests).toEqual([])
    await start.click()
    expect(await report.innerText()).toBe('Users imported: 2')
    expect(await start.isDisabled()).toBe(true)
    expect(imports).toEqual([USERS])

    await app.pick(file)
    await expect.poll(() => report.count()).toBe(0)
    await start.click()
    await report.waitFor()
    expect(imports).toEqual([USERS, USERS])

    await reopen(app)
    expect([await app.statuses(), await report.count()]).toEqual([[], 0])
    await app.pick(file)
    await start.click()
    await report.waitFor()
    expect(imports).toEqual([USERS, USERS, USERS])
    expect(await app.events('imported')).toEqual(Array(3).fill({ type: 'imported', imported: 2 }))
  })

  test("shows the server's error, and takes the corrected file", async ({ open }) => {
    const { app, imports, start, report } = await openDialog(open)
    await app.pick(makeFile('users.csv', 'Ann\nBob'))
    await start.click()
    expect(await app.errorText()).toContain('Line 1: <name> is missing')
    expect([await report.count(), await app.events('imported')]).toEqual([0, []])

    await app.pick(makeFile('users.csv', USERS))
    await start.click()
    await report.waitFor()
    expect(await app.statuses()).toEqual(['success'])
    expect(imports).toEqual([USERS])
  })

  test('forgets a file that waits or is under way when it closes', async ({ open }) => {
    const { app, imports, start, report } = await openDialog(open)
    await app.pick(makeFile('waiting.csv', 'name\nCid'))
    await app.until('ready')
    await reopen(app)
    expect([await app.statuses(), await start.isDisabled()]).toEqual([[], true])

    const release = app.server.hold(({ step }) => step === 'chunk')
    await app.pick(makeFile('large.csv', `name${'\nDan'.repeat(MiB)}`))
    await start.click()
    await expect.poll(() => app.server.steps('chunk')).not.toEqual([])
    await reopen(app)
    release()
    expect(await app.statuses()).toEqual([])

    await app.pick(makeFile('users.csv', USERS))
    await start.click()
    expect(await report.innerText()).toBe('Users imported: 2')
    expect(imports).toEqual([USERS])
  })
})

describe("the editor's picture button", { tags: ['slow'] }, () => {
  const PICTURE = /!\[((?:\\.|[^\\\]])*)\]\(<(.*?)>\)/g

  async function openEditor(open) {
    const app = await open(async () => {
      const components = { MarkdownEditor: await window.loadRecipe('MarkdownEditor') }
      Object.assign(window.state, { model: 'before after', id: 1 })
      const template = '<MarkdownEditor v-model="state.model" :record-key="state.id" />'
      window.mountApp({ components, template, setup: () => ({ state: window.state }) })
    })
    const textarea = app.page.getByRole('textbox')
    await textarea.focus()
    await textarea.evaluate((element) => element.setSelectionRange(7, 7))
    return {
      app,
      textarea,
      /** The value, with each picture as `{its text}`. */
      outline: async () => (await app.model()).replace(PICTURE, '{$1}'),
      urls: async () => [...(await app.model()).matchAll(PICTURE)].map((match) => match[2]),
    }
  }

  async function choose(app, ...files) {
    const chooser = app.page.waitForEvent('filechooser')
    await app.click('Insert picture')
    await (await chooser).setFiles(files.map(({ path }) => path))
  }

  test('inserts at the caret, also the same picture twice, and several at once', async ({ open }) => {
    const { app, outline, urls } = await openEditor(open)
    const odd = makeFile('a [1] (2).png', 900)
    await choose(app, odd)
    await expect.poll(outline).toBe('before {a \\[1\\] (2).png}after')
    await choose(app, odd)
    await expect.poll(urls).toHaveLength(2)
    for (const url of await urls()) await expectBytes(app, url, odd)

    const several = [makeFile('b.png', 3 * MiB), makeFile('c.png', 700), makeFile('d.png', 800)]
    await choose(app, ...several)
    await expect.poll(urls).toHaveLength(5)
    expect(await outline()).toMatch(/^before (\{[^}]+\}){5}after$/)
    const pictures = [...(await app.model()).matchAll(PICTURE)]
    for (const file of several) {
      const [, , url] = pictures.find(([, name]) => name === file.name)
      await expectBytes(app, url, file)
    }
    expect(await app.statuses()).toEqual([])
  })

  test('takes a paste and a drop on the text, and leaves pasted text alone', async ({ open }) => {
    const { app, textarea, outline, urls } = await openEditor(open)
    const { page } = app
    await page.keyboard.press('Shift+Home')
    await page.keyboard.press('ControlOrMeta+C')
    await page.keyboard.press('ArrowRight')
    await page.keyboard.press('ControlOrMeta+V')
    expect(await outline()).toBe('before before after')

    await textarea.evaluate((element) => {
      const clipboardData = new DataTransfer()
      clipboardData.items.add(new File(['pasted'], 'pasted.png', { type: 'image/png' }))
      const init = { clipboardData, bubbles: true, cancelable: true, composed: true }
      element.dispatchEvent(new ClipboardEvent('paste', init))
    })
    await expect.poll(outline).toMatch(/^before before \{pasted.*\.png\}after$/)

    const dropped = makeFile('dropped.png', 900)
    const { x, y } = await textarea.boundingBox()
    const session = await page.context().newCDPSession(page)
    const data = { items: [], files: [dropped.path], dragOperationsMask: 1 }
    for (const type of ['dragEnter', 'dragOver', 'drop']) {
      await session.send('Input.dispatchDragEvent', { type, x: x + 300, y: y + 60, data })
    }
    await expect.poll(outline).toMatch(/^before before \{pasted.*\.png\}\{dropped\.png\}after$/)
    const [pastedUrl, droppedUrl] = await urls()
    expect(String(await app.server.download(pastedUrl))).toBe('pasted')
    await expectBytes(app, droppedUrl, dropped)
  })

  test('waits for the word that an input method is composing', async ({ open }) => {
    const { app, outline } = await openEditor(open)
    const release = app.server.hold(() => true)
    const session = await app.page.context().newCDPSession(app.page)
    await session.send('Input.imeSetComposition', { text: 'nihao', selectionStart: 5, selectionEnd: 5 })
    await app.pick(makeFile('a.png', 900))
    await app.page.getByText('Uploading…').waitFor()
    release()
    await app.page.getByText('Uploading…').waitFor({ state: 'hidden' })
    await session.send('Input.insertText', { text: '你好' })
    await expect.poll(outline).toBe('before 你好{a.png}after')
  })

  test('keeps what is typed and selected during the upload', async ({ open }) => {
    const { app, textarea, outline } = await openEditor(open)
    const release = app.server.hold(() => true)
    await choose(app, makeFile('a.png', 900))
    await app.page.getByText('Uploading…').waitFor()
    await textarea.press('End')
    await textarea.pressSequentially(' more')
    await textarea.press('Shift+Home')
    release()
    await expect.poll(outline).toBe('before after more{a.png}')
    await textarea.press('!')
    expect(await outline()).toBe('before after more{a.png}!')
  })

  test('inserts nothing for a refused file, or into another document', async ({ open }) => {
    const { app, outline } = await openEditor(open)
    await choose(app, makeFile('notes.txt', 10))
    expect(await app.page.locator('.el-message').innerText()).toContain('notes.txt')
    expect(await outline()).toBe('before after')

    const release = app.server.hold(() => true)
    await choose(app, makeFile('old.png', 900))
    await expect.poll(() => app.server.requests).not.toEqual([])
    await app.page.evaluate(() => Object.assign(window.state, { model: 'other', id: 2 }))
    release()
    await choose(app, makeFile('new.png', 800))
    await expect.poll(outline).toBe('other{new.png}')
    await expect.poll(() => app.page.getByText('Uploading…').count()).toBe(0)
    expect(await outline()).toBe('other{new.png}')
  })
})

describe('a field in each row of a table', { tags: ['slow'] }, () => {
  /** Starts an upload in each row, and holds them all at their first chunk. */
  async function startUploads(open) {
    const app = await open(async () => {
      const { state } = window
      const components = { ProductTable: await window.loadRecipe('ProductTable') }
      state.model = ['Lamp', 'Chair', 'Desk'].map((name, id) => ({ id, name, photos: [] }))
      const remove = (id) => {
        state.model = state.model.filter((product) => product.id !== id)
      }
      const template = '<ProductTable :products="state.model" @delete="remove" />'
      window.mountApp({ components, template, setup: () => ({ state, remove }) })
    })
    const row = (name) => app.page.locator('.el-table__row', { hasText: name })
    const release = app.server.hold(({ step }) => step === 'chunk')
    const files = {}
    for (const [index, name] of ['Lamp', 'Chair', 'Desk'].entries()) {
      files[name] = makeFile(`${index}.png`, 2 * MiB + index)
      await row(name).locator('input[type=file]').setInputFiles(files[name].path)
    }
    await expect.poll(() => app.server.steps('chunk')).toHaveLength(3)

    /** Lets the uploads end. The table must then show these products, each with its own photo. */
    async function expectFinished(...names) {
      release()
      await app.until(...names.map(() => 'success'))
      expect(await app.page.locator('.el-table__row td:first-child').allInnerTexts()).toEqual(names)
      for (const { name, photos } of await app.model()) {
        expect(photos).toHaveLength(1)
        await expectBytes(app, photos[0], files[name])
        expect(await row(name).locator('[data-status]').innerHTML()).toContain(files[name].name)
      }
      expect(app.server.steps('merge')).toHaveLength(names.length)
    }
    return { app, row, expectFinished }
  }

  test('deleting a row stops only its own upload', async ({ open }) => {
    const { app, row, expectFinished } = await startUploads(open)
    await row('Lamp').getByRole('button', { name: 'Delete' }).click()
    await expectFinished('Chair', 'Desk')
    const { width, height } = await app.page.locator('.chunked-upload__row').first().boundingBox()
    expect([width, height]).toEqual([48, 48])
  })

  test('uploads move with their rows when the table is sorted', async ({ open }) => {
    const { app, expectFinished } = await startUploads(open)
    const header = app.page.getByRole('columnheader').getByText('Name')
    await header.click({ position: { x: 15, y: 10 } })
    await header.click({ position: { x: 15, y: 10 } })
    await expectFinished('Lamp', 'Desk', 'Chair')
  })

  test('uploads go on when the rows are fetched again', async ({ open }) => {
    const { app, expectFinished } = await startUploads(open)
    await app.page.evaluate(() => {
      window.state.model = JSON.parse(JSON.stringify(window.state.model)).reverse()
    })
    await expectFinished('Desk', 'Chair', 'Lamp')
  })
})
