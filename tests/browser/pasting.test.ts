import { expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile } from '../support/files'

/** Puts a picture on the real clipboard, and pastes it into the field. */
async function pasteScreenshot({ page }, width) {
  await page.evaluate(async (width) => {
    const canvas = Object.assign(document.createElement('canvas'), { width })
    const blob = await new Promise((resolve) => canvas.toBlob(resolve))
    await navigator.clipboard.write([new ClipboardItem({ 'image/png': blob })])
  }, width)
  await page.locator('.el-upload').focus()
  await page.keyboard.press('ControlOrMeta+V')
}

test(
  'screenshots get distinct names, and the same one is still a duplicate',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ multiple: true })
    await app.page.context().grantPermissions(['clipboard-read', 'clipboard-write'])
    await pasteScreenshot(app, 10)
    const [first] = await app.uploaded()
    await app.load()
    await pasteScreenshot(app, 20)
    await app.until('success')
    await pasteScreenshot(app, 30)
    await app.until('success', 'success')
    const names = [first, ...(await app.model())].map(({ name }) => name)
    expect(new Set(names).size).toBe(3)
    for (const name of names) expect(name).toMatch(/^image-[\w-]+\.png$/)

    await pasteScreenshot(app, 30)
    await app.dialog.getByText(names[2]).first().waitFor()
  },
)

test('a picture that is copied as a file keeps its name', async ({ open }) => {
  const app = await open()
  await app.page.locator('.el-upload').evaluate((zone) => {
    const clipboardData = new DataTransfer()
    clipboardData.items.add(
      new File(['saved'], 'image.png', { type: 'image/png', lastModified: Date.now() - 60_000 }),
    )
    zone.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true }))
  })
  await app.expectStored(await app.uploaded(), makeFile('image.png', 'saved'))
})

/** Runs in the page. */
function mountInShadowRoot() {
  const { Vue, lib, state } = window
  const shadow = document.querySelector('#app').attachShadow({ mode: 'open' })
  state.model = ['a', 'b'].map((name) => ({ name }))
  Vue.createApp({
    components: { Field: lib.ChunkedUpload },
    setup: () => ({ state }),
    template: '<Field v-model="state.model" action="/api/upload" multiple />',
  }).mount(shadow.appendChild(document.createElement('div')))
}

test(
  'a field in a shadow root takes a paste while it has the focus',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(mountInShadowRoot)
    await app.page.context().grantPermissions(['clipboard-read', 'clipboard-write'])
    await app.page.mouse.move(799, 699)
    await pasteScreenshot(app, 10)
    await app.until('success', 'success', 'success')
  },
)

test('in a shadow root, the focus moves on from a removed row', async ({ open }) => {
  const app = await open(mountInShadowRoot)
  const remove = (name) => app.page.getByRole('button', { name: `Remove ${name}` })
  await remove('b').focus()
  await remove('a').focus()
  // The field looks again after a blur.
  await app.page.evaluate(() => new Promise((resolve) => setTimeout(resolve)))
  await app.page.keyboard.press('Enter')
  await app.until('success')
  await expect.poll(() => remove('b').evaluate((button) => button.matches(':focus'))).toBe(true)
})
