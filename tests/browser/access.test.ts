import { expect } from 'vitest'
import { focused, violations } from '../support/access'
import { test } from '../support/browser'
import { mountEveryStatus, STATUSES } from '../support/every-status'
import { KiB, makeFile, PNG } from '../support/files'

async function expectNoViolations(mode, { open }) {
  const app = await open(mountEveryStatus)
  await app.page.evaluate((mode) => {
    document.documentElement.className = mode
    document.body.style.background = 'var(--el-bg-color)'
  }, mode)
  await app.until(...STATUSES)
  await app.page.getByRole('button', { name: 'Pause all' }).waitFor()
  expect(await violations(app)).toEqual([])
  for (const listType of ['picture', 'picture-card']) {
    await app.page.evaluate(
      (listType) => Object.assign(window.state.props, { listType, sortable: true }),
      listType,
    )
    await expect.poll(() => app.rows().locator('img').count()).toBe(5)
    expect(await violations(app), listType).toEqual([])
  }
  await app.click('Preview instant')
  expect(await violations(app, '[role=dialog]')).toEqual([])
  await app.page.keyboard.press('Escape')

  await app.page.evaluate(() =>
    Object.assign(window.state.props, {
      duplicate: 'confirm',
      autoUpload: true,
      drag: false,
      listType: 'picture',
    }),
  )
  await app.pick(makeFile('a.png', PNG), makeFile('b.png', PNG))
  await app.dialog.getByText('Do the same').click()
  expect(await violations(app, '.chunked-upload, [role=dialog]')).toEqual([])
}

test.for(['light'])('no status has an axe violation in %s mode', expectNoViolations)
test.for(['dark'])('no status has an axe violation in %s mode', { tags: ['slow'] }, expectNoViolations)

test.for(['ltr', 'rtl'])(
  'nothing sticks out of a 320 px screen, %s',
  { tags: ['slow'] },
  async (dir, { open }) => {
    const app = await open(mountEveryStatus)
    await app.page.setViewportSize({ width: 320, height: 600 })
    await app.page.evaluate((dir) => {
      document.dir = dir
    }, dir)
    await app.until(...STATUSES)
    for (const listType of ['text', 'picture-card']) {
      await app.page.evaluate(
        (listType) => Object.assign(window.state.props, { listType, sortable: true }),
        listType,
      )
      expect(await app.page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(320)
    }
  },
)

test('all of it works by keyboard, keeps the focus, and is announced', async ({ open }) => {
  const paths = ['a', 'b'].map((name) => makeFile(name, 100 * KiB).path)
  const before = (page) => page.on('filechooser', (chooser) => chooser.setFiles(paths))
  const app = await open({ multiple: true }, { before })
  const { keyboard } = app.page
  const release = app.server.hold(({ step }) => step === 'chunk')
  await keyboard.press('Tab')
  await keyboard.press('Enter')
  await app.until('uploading', 'uploading')

  await keyboard.press('Tab')
  await keyboard.press('Space')
  await expect.poll(() => focused(app)).toBe('Resume a')
  await keyboard.press('Enter')
  await expect.poll(() => focused(app)).toBe('Pause a')
  release()
  await app.until('success', 'success')
  await expect.poll(() => app.page.getByRole('status').innerText()).toContain('was uploaded')

  await keyboard.press('Tab')
  expect(await focused(app)).toBe('Download a')
  await keyboard.press('Tab')
  await keyboard.press('Enter')
  await expect.poll(() => focused(app)).toBe('Remove b')
  await keyboard.press('Enter')
  await expect.poll(() => focused(app)).toContain('click to upload')
  await expect.poll(() => app.page.getByRole('status').innerText()).toContain('b was removed')
})

test('with one file, the focus follows the row that replaces the drop zone, and comes back', async ({
  open,
}) => {
  const app = await open()
  await app.page.keyboard.press('Tab')
  await app.pick(makeFile('a', 5))
  await app.uploaded()
  await expect.poll(() => focused(app)).toContain('Uploaded')
  await app.page.getByRole('button', { name: 'Remove' }).press('Enter')
  await expect.poll(() => focused(app)).toContain('click to upload')
})

test('pictures, new and stored, have a thumbnail and a preview, and their URLs are released', async ({
  open,
}) => {
  const app = await open({ multiple: true, listType: 'picture' })
  const widths = () =>
    app
      .rows()
      .locator('img')
      .evaluateAll((images) => images.map((image) => image.naturalWidth))
  await app.pick(makeFile('a.png', PNG), makeFile('b.txt', 5), makeFile('broken.png', 5))
  await app.until('success', 'success', 'success')
  await expect.poll(widths).toEqual([1])
  const objectUrl = await app.rows().locator('img').getAttribute('src')
  const [{ name, url }] = await app.model()

  await app.page.evaluate(() => {
    window.state.model = []
  })
  await app.page.evaluate(
    (value) => {
      window.state.model = [value]
    },
    { name, url },
  )
  await expect.poll(widths).toEqual([1])
  expect(
    await app.page.evaluate(
      (url) =>
        fetch(url).then(
          () => 'kept',
          () => 'released',
        ),
      objectUrl,
    ),
  ).toBe('released')
  await app.click('Preview a.png')
  expect(await app.page.locator('.el-image-viewer__img').getAttribute('src')).toBe(url)
})

test('takes its colours from a custom namespace', async ({ open }) => {
  const app = await open(() =>
    window.mountApp({
      template: `<el-config-provider namespace="ep"><div style="--ep-text-color-regular: rgb(1, 2, 3)">
        <ChunkedUpload action="/api/upload" /></div></el-config-provider>`,
    }),
  )
  expect(
    await app.page.locator('.ep-upload-dragger > *').evaluate((zone) => getComputedStyle(zone).color),
  ).toBe('rgb(1, 2, 3)')
})
