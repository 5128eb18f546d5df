import { expect } from 'vitest'
import { focused, violations } from '../support/access'
import { test } from '../support/browser'
import { numbered, refuse, showPanel } from '../support/panel'

const slow = { tags: ['slow'] }
const everything = () => true
const notices = (app) => app.panel.locator('.chunked-upload-panel__notices > *').allInnerTexts()
const tone = (app) => app.panel.locator('.chunked-upload-panel__sign').getAttribute('data-tone')
const paths = (app) =>
  app.page.evaluate(() => window.uploads.tasks.value.map(({ path, name }) => path ?? name))

test('a notice outlasts the panel and later picks, until it is cleared', slow, async ({ open }) => {
  const template = '<UploadPanel v-if="!state.isHidden" />'
  const app = await showPanel(open, { template, options: { duplicate: 'skip' } })
  await app.add(['a.txt'])
  await app.titled('1 uploaded')
  await app.set({ isHidden: true })
  await app.add(['a.txt'])
  await app.page.waitForFunction(() => !window.uploads.busy.value)
  await app.set({ isHidden: false })
  await app.add(['b.txt'])
  await app.titled('2 uploaded')
  expect(await notices(app)).toEqual(['Skipped as duplicate: a.txt'])
  expect(await tone(app)).toBe('warning')
  await app.click('Clear finished')
  await app.gone()
})

test('"Not uploaded" goes when the file has reached the same place', slow, async ({ open }) => {
  const app = await showPanel(open, {
    expectsComplaints: true,
    options: { duplicate: 'allow' },
    prepare: () => ({ beforeAdd: (files, { label }) => (label ? Promise.reject(new Error('500')) : files) }),
  })
  await app.add(['docs/a.txt', 'b.txt'], { label: 'Fails', data: { folder: 1 } })
  await app.add(['docs/a.txt'], { data: { folder: 1 } })
  await app.add(['b.txt'], { data: { folder: 2 } })
  await app.titled('2 uploaded')
  expect(await notices(app)).toEqual(['Not uploaded: b.txt'])
  await app.add(['b.txt'], { data: { folder: 1 } })
  await app.titled('3 uploaded')
  expect(await tone(app)).toBe('success')

  await app.add(numbered(10_000), { label: 'Fails' })
  await app.add(['last.txt'], { label: 'Fails' })
  await expect.poll(async () => (await notices(app))[0]).toMatch(/^Not uploaded: last\.txt, .* 9,995 more$/)
})

test('a folder has a check mark only if all its files were uploaded', slow, async ({ open }) => {
  const app = await showPanel(open, { options: { duplicate: 'skip', accept: '.txt' } })
  await app.add(['skips/0.txt'])
  await app.titled('1 uploaded')
  const release = app.server.hold(everything)
  await app.add([...numbered(3, 'skips/'), ...numbered(3, 'cancels/'), 'fails/a.txt', 'fails/b.exe'])
  await app.button('cancels').click()
  await app.click('Cancel 1.txt')
  await app.button('fails').click()
  await app.click('Remove b.exe from this list')
  release()
  await app.titled('6 uploaded')

  const folders = app.panel.locator('.chunked-upload-panel__folder')
  expect(await folders.locator('.chunked-upload__status').allInnerTexts()).toEqual([
    '2 of 3 uploaded',
    '2 of 3 uploaded',
    '1 of 2 uploaded',
    '11 bytes · 1 uploaded',
  ])
  expect(await folders.locator('.chunked-upload__mark').count()).toBe(1)
})

test('a double click cancels one row or folder', slow, async ({ open }) => {
  const app = await showPanel(open)
  app.server.hold(everything)
  await app.add(['one/a.txt', 'two/b.txt', ...numbered(10)])
  await app.button('Cancel one').dblclick()
  await app.button('Cancel 0.txt').dblclick()
  expect(await paths(app)).toEqual(['two/b.txt', ...numbered(10).slice(1)])
})

test('under "Only failed", a folder\'s button removes only its failed files', slow, async ({ open }) => {
  const app = await showPanel(open, { options: { accept: '.txt' } })
  const release = app.server.hold(everything)
  await app.add(['docs/a.txt', 'docs/b.exe'])
  await app.panel.getByText('Only failed').click()
  await app.click('Remove docs from this list')
  release()
  await app.titled('1 uploaded')
  expect(await app.stored()).toEqual(['docs/a.txt'])
})

test(
  'under "Only failed", Retry passes the focus to the next Retry, never to Remove',
  slow,
  async ({ open }) => {
    const app = await showPanel(open, { options: { accept: '.txt' } })
    refuse(app.server)
    await app.add(['a.txt', 'b.txt', 'c.exe'])
    await app.titled('3 failed')
    app.server.intercept = undefined
    await app.panel.getByText('Only failed').click()
    await app.button('Retry a.txt').press('Enter')
    await expect.poll(() => focused(app)).toBe('Retry b.txt')
    await app.page.keyboard.press('Enter')
    // This row cannot be retried, so it takes the focus itself.
    await expect.poll(() => focused(app)).toMatch(/^c\.exe/)
  },
)

test("a sign-out while a slot's popup is open throws nothing", slow, async ({ open }) => {
  const template = `<UploadPanel><template #file-actions>
    <el-popconfirm title="Sure?"><template #reference><el-button>Share</el-button></template></el-popconfirm>
  </template></UploadPanel>`
  const app = await showPanel(open, { template })
  const errors = []
  app.page.on('pageerror', (error) => errors.push(error))
  await app.add(['a.txt'])
  await app.titled('1 uploaded')
  await app.click('Share')
  await app.button('Yes').focus()
  await app.set({ user: 'bob' })
  await app.gone()
  expect(errors).toEqual([])
})

test("a long path keeps the file's name in sight, and a blank folder has a name", slow, async ({ open }) => {
  const app = await showPanel(open, { options: { autoUpload: false } })
  await app.add([`docs/${'long '.repeat(40)}/report.txt`, ' /a.txt'])
  await app.button('docs').click()
  const name = app.panel.getByText('/report.txt', { exact: true })
  expect(await name.evaluate(({ scrollWidth, clientWidth }) => scrollWidth - clientWidth)).toBe(0)
  const { x, width } = await name.boundingBox()
  expect(x + width).toBeLessThan((await app.button('Start report.txt').boundingBox()).x)
  expect(await violations(app, '.chunked-upload-panel')).toEqual([])
})

test('files that wait for beforeAdd keep it in sight, but do not bring it up', slow, async ({ open }) => {
  const app = await showPanel(open, {
    prepare: () => ({
      beforeAdd: () => new Promise((resolve) => Object.assign(window, { answer: resolve })),
    }),
  })
  await app.add(['a.txt', 'b.txt'])
  expect(await app.panel.count()).toBe(0)
  await app.page.evaluate(() => window.answer(true))
  await app.titled('2 uploaded')
  await app.add(['c.txt'])
  await app.click('Clear finished')
  await expect.poll(app.names).toEqual([])
  await app.titled('Waiting')
  await app.page.evaluate(() => window.answer(false))
  await app.gone()
})
