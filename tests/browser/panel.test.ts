import { expect } from 'vitest'
import { ja } from '../../src/locales'
import { test } from '../support/browser'
import { KiB, makeFile, MiB, tempFolder } from '../support/files'
import { numbered, refuse, showPanel } from '../support/panel'
import { untilDropTargetsWork } from '../support/picking'
import { pickerAfter } from '../support/picking'
import { savedEntries } from '../support/saved-rows'
import { reply } from '../support/server'

const slow = { tags: ['slow'] }
const everything = () => true

test(
  'it appears with the first file, tells how the files stand, and takes no focus',
  slow,
  async ({ open }) => {
    const app = await showPanel(open, { template: '<input autofocus /><UploadPanel />' })
    await app.page.locator('input').focus()
    expect(await app.panel.count()).toBe(0)
    await app.add(['a.txt'], { label: 'Reports' })
    await app.titled('1 uploaded')

    const release = app.server.hold(everything)
    await app.add(['b.txt', 'c.txt'], { label: '<b>Plans</b>' })
    await app.titled('Uploading 2 of 3')
    expect(await app.names()).toEqual(['b.txt', 'c.txt', 'a.txt'])
    const labels = await app.panel.locator('.chunked-upload-panel__label').allInnerTexts()
    expect(labels).toEqual(['<b>Plans</b>', '<b>Plans</b>', 'Reports'])
    expect(await app.page.evaluate(() => document.activeElement.localName)).toBe('input')

    await app.click('Pause all')
    await app.titled('Paused')
    expect(await app.details()).toBe('1 of 3 uploaded')
    release()
    await app.click('Resume all')
    await app.titled('3 uploaded')
    expect(await app.stored()).toEqual(['a.txt', 'b.txt', 'c.txt'])
    expect(await app.page.getByRole('alert').count()).toBe(0)

    await app.button('Remove b.txt from this list').click()
    await app.titled('2 uploaded')
    await app.click('Clear finished')
    await app.gone()
    expect(app.server.requests.filter(({ method }) => method === 'DELETE')).toEqual([])
  },
)

test('the header has the progress, speed and time left of all files', slow, async ({ open }) => {
  const app = await showPanel(open, { options: { chunkSize: '256KB' } })
  const release = app.server.hold(({ step, offset }) => step === 'chunk' && offset >= 256 * KiB)
  await app.add(['a.bin'], undefined, 8 * MiB)
  await expect.poll(app.details).toMatch(/^\d+% · [\d.,]+ [KM]B\/s · [\d.,]+ (sec|min|hr) left$/)
  const bar = app.page.getByRole('progressbar', { name: 'Upload progress' })
  expect(Number(await bar.getAttribute('aria-valuenow'))).toBeGreaterThan(0)
  release()
  await app.titled('1 uploaded')
  expect(await bar.count()).toBe(0)
  expect(await app.stored()).toEqual(['a.bin'])
})

test('it says when the device is offline, and when the server is down', slow, async ({ open }) => {
  const app = await showPanel(open, { before: () => undefined })
  await app.add(['a.txt'])
  await app.titled('1 uploaded')

  await app.page.context().setOffline(true)
  try {
    await app.add(['b.txt'])
    await app.titled('You are offline')
  } finally {
    await app.page.context().setOffline(false)
  }
  await app.titled('2 uploaded')

  app.server.intercept = (req, res) => reply(req, res, 503)
  await app.add(['c.txt'])
  await app.titled('Waiting for the server')
  await app.panel.getByText('The server is not answering').waitFor()
  app.server.intercept = undefined
  await app.titled('3 uploaded')
  expect(await app.stored()).toEqual(['a.txt', 'b.txt', 'c.txt'])
})

test('it does not look finished while a pick waits for its rows', slow, async ({ open }) => {
  const app = await showPanel(open, {
    prepare: () => ({
      beforeAdd: (files, { label }) =>
        label ? new Promise((resolve) => Object.assign(window, { answer: () => resolve(files) })) : files,
    }),
  })
  await app.add(['a.txt'])
  await app.titled('1 uploaded')
  await app.add(['b.txt'], { label: 'Asks' })
  await app.titled('Waiting')
  await app.page.evaluate(() => window.answer())
  await app.titled('2 uploaded')
})

test('a notice alone brings it up, and stays in sight while it is collapsed', slow, async ({ open }) => {
  const app = await showPanel(open, { options: { skipSystemFiles: true } })
  await app.add(['junk/.DS_Store'])
  await app.titled('Uploads')
  await app.panel.getByText('No files to upload in junk').waitFor()
  await app.click('Collapse uploads')
  await expect.poll(app.details).toBe('No files to upload in junk')
  await app.click('Close uploads')
  await app.gone()
})

test('a folder is one row that opens, and its buttons reach only its files', slow, async ({ open }) => {
  const app = await showPanel(open)
  const release = app.server.hold(everything)
  await app.add(['docs/a.txt', 'loose.txt', 'docs/deep/b.txt', 'old/c.txt'], { label: 'Home' })
  await expect.poll(app.names).toEqual(['docs', 'loose.txt', 'old'])
  await app.button('docs').click()
  await expect.poll(app.names).toEqual(['docs', 'a.txt', 'deep/b.txt', 'loose.txt', 'old'])
  await app.click('Collapse uploads')
  await app.click('Expand uploads')
  expect(await app.button('docs').getAttribute('aria-expanded')).toBe('true')

  await app.click('Pause docs')
  await app.click('Cancel old')
  release()
  await app.until('paused', 'paused', 'paused', 'success')
  await app.titled('Paused')
  await app.click('Resume docs')
  await app.titled('3 uploaded')
  expect(await app.stored()).toEqual(['docs/a.txt', 'loose.txt', 'docs/deep/b.txt'])

  // The same name in another pick is another folder.
  await app.add(['docs/d.txt'])
  await app.titled('4 uploaded')
  await app.button('Remove docs from this list').last().click()
  await expect.poll(app.names).toEqual(['docs', 'loose.txt'])
  expect(await app.stored()).toEqual(['loose.txt', 'docs/d.txt'])
})

test('cancelling a folder also stops its files that have no row yet', slow, async ({ open }) => {
  const app = await showPanel(open)
  const release = app.server.hold(everything)
  const rowsAtCancel = await app.page.evaluate(
    async (paths) => {
      window.addFiles(paths)
      const button = () => document.querySelector('[aria-label="Cancel big"]')
      await new Promise((resolve) => {
        new MutationObserver(() => button() && resolve()).observe(document.body, { childList: true })
      })
      const { length } = window.uploads.tasks.value
      button().click()
      return length
    },
    [...numbered(2000, 'big/'), 'kept/a.txt'],
  )
  expect(rowsAtCancel).toBeLessThan(2000)
  release()
  await app.titled('1 uploaded')
  expect(await app.stored()).toEqual(['kept/a.txt'])
})

test('with autoUpload off, a row, a folder and all files can be started', slow, async ({ open }) => {
  const app = await showPanel(open, { options: { autoUpload: false } })
  await app.add(['a.txt', 'docs/b.txt', 'c.txt', 'd.txt'])
  await app.titled('Ready to upload')
  await app.click('Start a.txt')
  await app.until('success', 'ready', 'ready', 'ready')
  await app.click('Start docs')
  await app.until('success', 'success', 'ready', 'ready')
  await app.titled('Ready to upload')
  await app.click('Start all')
  await app.titled('4 uploaded')
  expect(await app.stored()).toEqual(['a.txt', 'docs/b.txt', 'c.txt', 'd.txt'])
})

test('failed files are found and retried among many, also inside folders', slow, async ({ open }) => {
  const app = await showPanel(open, {
    prepare: () => ({
      beforeUpload: ({ name }) => name !== '77.txt' || Boolean(window.isMended),
    }),
  })
  await app.add([...numbered(110, 'docs/'), ...numbered(110), 'fine/a.txt'])
  await app.titled('2 failed')
  expect(await app.details()).toBe('219 of 221 uploaded')
  await app.panel.getByText('Only failed').click()
  await expect.poll(app.names).toEqual(['docs', '77.txt', '77.txt'])

  await app.page.evaluate(() => Object.assign(window, { isMended: true }).isMended)
  await app.click('Retry docs')
  await app.titled('1 failed')
  expect(await app.names()).toEqual(['77.txt'])
  await app.click('Retry all')
  await app.titled('221 uploaded')
  expect((await app.names()).slice(0, 2)).toEqual(['docs', '0.txt'])
  expect(await app.stored()).toHaveLength(221)
})

test('10,000 rows leave few in the page, loose or in an open folder', slow, async ({ open }) => {
  const app = await showPanel(open, { options: { autoUpload: false } })
  await app.add([...numbered(5000, 'big/'), ...numbered(5000, 'loose ')])
  await expect.poll(app.details).toBe('0 of 10,000 uploaded')
  await app.button('big').click()
  await app.button('Start 0.txt').waitFor()
  expect(await app.rows().count()).toBeLessThan(50)
  await expect
    .poll(async () => {
      await app.page.mouse.wheel(0, 1e6)
      return app.button('Start loose 4999.txt').isVisible()
    })
    .toBe(true)
  expect(await app.rows().count()).toBeLessThan(50)
  expect(await app.rows().last().getAttribute('aria-posinset')).toBe('10001')

  await app.add(['new.txt'])
  await app.button('Start new.txt').waitFor()
})

test('a restored folder asks for its files once, and goes on', slow, async ({ open }) => {
  const app = await showPanel(open, { options: { restoreKey: 'drive' } })
  const parent = tempFolder()
  // Too large for the browser to keep a copy.
  const files = ['docs/a.bin', 'docs/b.bin'].map((path) => makeFile(path, 11 * MiB, parent))
  async function pickFolder(action) {
    const picker = await pickerAfter(app, action)
    await picker.setFiles(`${parent}/docs`)
  }
  const release = app.server.hold(everything)
  await pickFolder(() => app.page.evaluate(() => window.uploads.open({ directory: true, label: 'Home' })))
  await expect.poll(() => savedEntries(app)).toHaveLength(2)

  await app.load()
  release()
  await app.titled('Paused')
  expect(await app.rows().innerText()).toMatch(
    /docs\s+Home\s+0 of 2 uploaded · Pick the folder again to go on/,
  )
  await pickFolder(() => app.click('Resume docs'))
  await app.titled('2 uploaded')
  for (const { url, path } of await app.results()) {
    const { bytes } = files.find(({ name }) => name === path)
    expect((await app.server.download(url)).equals(bytes)).toBe(true)
  }
})

test('closing asks first while files are under way, and then cancels them', slow, async ({ open }) => {
  const app = await showPanel(open)
  await app.add(['a.txt'])
  await app.titled('1 uploaded')
  app.server.hold(everything)
  await app.add(['b.txt'])
  await app.click('Close uploads')
  await app.click('Go back')
  await app.dialog.waitFor({ state: 'hidden' })
  await app.titled('Uploading 2 of 2')

  await app.click('Pause all')
  await app.click('Close uploads')
  await app.click('Cancel uploads')
  await app.gone()
  expect(await app.page.evaluate(() => window.uploads.tasks.value.length)).toBe(0)
})

test('the question goes when the uploads end, and the panel stays to show how', slow, async ({ open }) => {
  const app = await showPanel(open)
  const release = app.server.hold(everything)
  await app.add(['a.txt'])
  await app.click('Close uploads')
  await app.button('Go back').waitFor()
  release()
  await app.dialog.waitFor({ state: 'hidden' })
  await app.titled('1 uploaded')
  await app.click('Close uploads')
  await app.gone()
})

test('nothing of one user is left for the next', slow, async ({ open }) => {
  const app = await showPanel(open, { options: { skipSystemFiles: true } })
  refuse(app.server)
  await app.add(['secret-1.txt'])
  await app.titled('1 failed')
  app.server.hold(everything)
  await app.add(['secret/2.txt'], { label: 'secret place' })
  await app.add(['secret junk/.DS_Store'])
  await app.panel.getByText('Only failed').click()
  await expect.poll(app.announced).not.toBe('')
  await app.click('Close uploads')
  await app.button('Go back').waitFor()

  await app.set({ user: 'bob' })
  await app.gone()
  expect(await app.page.content()).not.toContain('secret')
  expect(await app.announced()).toBe('')
  await app.dialog.waitFor({ state: 'hidden' })
  await app.add(['b.txt'])
  await app.titled('Uploading 1 of 1')
  expect(await app.names()).toEqual(['b.txt'])
})

test('it has the row slots of the field, and follows when they change', slow, async ({ open }) => {
  const template = `<UploadPanel>
    <template #file-icon="{ task }"><i class="mine">icon {{ task.name }}</i></template>
    <template #file-extra="{ task, index }"><i class="mine">{{ task.label }} {{ index }}</i></template>
    <template #file-actions="{ task }"><i v-if="task.result" class="mine">open</i></template>
    <template v-if="state.isWhole" #file="{ task, index }"><i class="mine">{{ index }} {{ task.name }}</i></template>
  </UploadPanel>`
  const app = await showPanel(open, { template })
  const mine = () => app.panel.locator('.mine').allInnerTexts()
  await app.add(['a.txt'], { label: 'One' })
  await app.add(['b.txt'], { label: 'Two' })
  await expect.poll(mine).toEqual(['icon b.txt', 'Two 1', 'open', 'icon a.txt', 'One 0', 'open'])
  await app.set({ isWhole: true })
  await expect.poll(mine).toEqual(['1 b.txt', '0 a.txt'])
  expect(await app.names()).toEqual([])
})

test("it speaks the language of Element Plus, or of the manager's locale", slow, async ({ open }) => {
  const app = await showPanel(open, {
    template:
      '<el-config-provider :locale="{ name: state.lang, el: {} }"><UploadPanel /></el-config-provider>',
    state: { lang: 'zh-cn' },
    prepare: () => ({ locale: () => window.state.locale }),
  })
  await app.add(['a.txt'])
  await app.titled('已上传 1 个文件')
  await app.set({ lang: 'de' })
  await app.titled('1 hochgeladen')
  await app.set({ locale: ja })
  await app.titled('1 件アップロード済み')
  await app.set({ locale: { panelUploaded: 'Fertig: {count}' } })
  await app.titled('Fertig: 1')
  await app.button('Uploads schließen').waitFor()
})

test('starting a folder leaves out a later pick, which starts with all', slow, async ({ open }) => {
  const app = await showPanel(open, {
    prepare: () => ({
      autoUpload: () => Boolean(window.state.isAutomatic),
      beforeAdd: (files, { label }) =>
        label ? new Promise((resolve) => Object.assign(window, { answer: () => resolve(files) })) : files,
    }),
  })
  await app.add(['docs/a.txt'])
  await app.until('ready')
  await app.add(['b.txt'], { label: 'Asks' })
  await app.click('Start docs')
  await app.page.evaluate(() => window.answer())
  await app.until('ready', 'success')
  await app.set({ isAutomatic: true })
  await app.click('Start all')
  await app.titled('2 uploaded')
})

test('a notice goes with a user that is not reactive', slow, async ({ open }) => {
  const prepare = () => ({ user: () => window.userId })
  const app = await showPanel(open, { options: { skipSystemFiles: true }, prepare })
  await app.add(['junk/.DS_Store'])
  await app.titled('Uploads')
  await app.page.evaluate(() => Object.assign(window, { userId: 2 }).userId)
  await app.gone()
})

test("a drop on it goes to the page's drop target", slow, async ({ open }) => {
  const app = await showPanel(open, { options: { dropTarget: 'body' } })
  await untilDropTargetsWork(app)
  await app.add(['a.txt'])
  await app.titled('1 uploaded')
  await app.panel.getByText('a.txt').evaluate((element) => {
    const dataTransfer = new DataTransfer()
    dataTransfer.items.add(new File(['b.txt'], 'b.txt'))
    element.dispatchEvent(new DragEvent('drop', { bubbles: true, cancelable: true, dataTransfer }))
  })
  await app.titled('2 uploaded')
  expect(await app.stored()).toEqual(['a.txt', 'b.txt'])
})
