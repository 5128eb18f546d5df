import { expect } from 'vitest'
import { focused, violations } from '../support/access'
import { middleOf, test } from '../support/browser'
import { numbered, refuse, showPanel } from '../support/panel'
import { startServer } from '../support/server'

const slow = { tags: ['slow'] }
const everything = () => true
const DESKTOP = { width: 1000, height: 700 }

/** On a page of its own, since these tests change its size and media. */
async function showOn(open, size, { before, ...more } = {}) {
  async function setUp(page) {
    await page.setViewportSize(size)
    await before?.(page)
  }
  return showPanel(open, { before: setUp, ...more })
}

/** The panel's distance from each edge of the window. */
const gaps = (app) =>
  app.panel.evaluate((panel) => {
    const { left, top, right, bottom } = panel.getBoundingClientRect()
    return { left, top, right: innerWidth - right, bottom: innerHeight - bottom }
  })

const expectGaps = (app, expected) => expect.poll(() => gaps(app)).toMatchObject(expected)

async function dragBy(app, x, y) {
  const start = await middleOf(app.panel.locator('.chunked-upload-panel__title'))
  await app.page.mouse.move(start.x, start.y)
  await app.page.mouse.down()
  await app.page.mouse.move(start.x + x, start.y + y, { steps: 3 })
  await app.page.mouse.up()
}

test('it stays collapsed and in its place, also in another layout', slow, async ({ open }) => {
  const template = `<UploadPanel v-if="state.layout === 1" /><div v-else><UploadPanel /></div>`
  const app = await showOn(open, DESKTOP, { template, state: { layout: 1 } })
  async function expectAsLeft(title) {
    await app.titled(title)
    await expectGaps(app, { right: 124, bottom: 74 })
    expect(await app.button('Expand uploads').getAttribute('aria-expanded')).toBe('false')
    expect(await app.rows().count()).toBe(0)
  }
  await app.add(['a.txt'])
  await app.titled('1 uploaded')
  await app.click('Collapse uploads')
  await dragBy(app, -100, -50)

  refuse(app.server)
  await app.add(['b.txt'])
  await expectAsLeft('1 failed')
  await app.set({ layout: 2 })
  await expectAsLeft('1 failed')
  await app.click('Close uploads')
  await app.gone()
  await app.add(['c.txt'])
  await expectAsLeft('1 failed')
})

test('layouts that are kept alive show one panel', slow, async ({ open }) => {
  const app = await showPanel(open, {
    template: `<KeepAlive><UploadPanel v-if="state.isFirst" id="one" /><UploadPanel v-else id="two" /></KeepAlive>`,
    state: { isFirst: true },
  })
  const ids = () => app.panel.evaluateAll((panels) => panels.map(({ id }) => id))
  await app.add(['a.txt'])
  await app.set({ isFirst: false })
  await expect.poll(ids).toEqual(['two'])
  await app.set({ isFirst: true })
  await expect.poll(ids).toEqual(['one'])
})

test('mouse, touch and keys move it, and never out of the window', slow, async ({ open }) => {
  const app = await showOn(open, DESKTOP)
  await app.add(['a.txt'])
  await app.titled('1 uploaded')
  await app.button('Move Uploads').press('ArrowLeft')
  await app.button('Move Uploads').press('ArrowUp')
  await expectGaps(app, { right: 48, bottom: 48 })

  const { x, y } = await middleOf(app.panel.locator('.chunked-upload-panel__title'))
  const session = await app.page.context().newCDPSession(app.page)
  const touch = (type, ...touchPoints) => session.send('Input.dispatchTouchEvent', { type, touchPoints })
  await touch('touchStart', { x, y })
  await touch('touchMove', { x: x - 100, y: y - 100 })
  await touch('touchEnd')
  await expectGaps(app, { right: 148, bottom: 148 })

  await dragBy(app, -900, -900)
  await expectGaps(app, { left: 0, top: 0 })
  const { height } = await app.panel.boundingBox()
  await app.add(['b.txt', 'c.txt', 'd.txt'])
  await app.titled('4 uploaded')
  expect((await app.panel.boundingBox()).height).toBeGreaterThan(height)
  await expectGaps(app, { left: 0, top: 0 })
  await app.page.setViewportSize({ width: 700, height: 500 })
  await expectGaps(app, { left: 0, top: 0 })
  await dragBy(app, 900, 900)
  await expectGaps(app, { right: 0, bottom: 0 })
})

test('on a phone it is a bar at the bottom, which opens upwards', slow, async ({ open }) => {
  const app = await showOn(open, { width: 360, height: 640 })
  await app.add(numbered(20, 'a long name '.repeat(9)))
  await app.titled('20 uploaded')
  const atBottom = { left: 0, right: 0, bottom: 0 }
  await expectGaps(app, atBottom)
  expect((await app.panel.boundingBox()).height).toBeLessThan(70)

  const { x, y } = await middleOf(app.panel.locator('.chunked-upload-panel__title'))
  await app.page.mouse.click(x, y)
  await expectGaps(app, { ...atBottom, top: 192 })
  const overflow = await app.panel.getByRole('list').evaluate((list) => list.scrollWidth - list.clientWidth)
  expect(overflow).toBe(0)
  await app.click('Close uploads')
  await app.gone()
})

test(
  'it lies over a sidebar and a loading mask, and under dialogs, whatever its ancestors do',
  slow,
  async ({ open }) => {
    const template = `
    <div style="transform: scale(0.5); overflow: hidden; height: 10px"><UploadPanel /></div>
    <aside style="position: fixed; inset: 0; z-index: 1001" />
    <div v-loading="true" style="height: 690px" />
    <el-drawer :model-value="state.isOpen" />`
    const app = await showOn(open, DESKTOP, { template })
    const isOnTop = () => app.panel.evaluate((panel) => panel.contains(document.elementFromPoint(800, 660)))
    await app.add(['a.txt'])
    await expectGaps(app, { right: 24, bottom: 24 })
    expect(await isOnTop()).toBe(true)
    await app.set({ isOpen: true })
    await expect.poll(isOnTop).toBe(false)
    await app.page.emulateMedia({ media: 'print' })
    expect(await app.panel.isVisible()).toBe(false)
  },
)

test("an app's own rule, class and style win, also from right to left", slow, async ({ open }) => {
  const app = await showOn(open, DESKTOP, { template: '<UploadPanel class="mine" style="width: 300px" />' })
  await app.page.addStyleTag({ content: '.chunked-upload-panel { bottom: 80px; z-index: 50 }' })
  await app.add(['a.txt'])
  await expectGaps(app, { left: 676, right: 24, bottom: 80 })
  expect(await app.page.locator('.mine').evaluate((panel) => getComputedStyle(panel).zIndex)).toBe('50')
  await app.page.evaluate(() => document.documentElement.setAttribute('dir', 'rtl'))
  await expectGaps(app, { left: 24, bottom: 80 })
  await app.page.addStyleTag({ content: '.mine { left: 60px }' })
  await expectGaps(app, { left: 60 })
})

test(
  "it follows Element Plus's namespace and z-index, and the wish for less motion",
  slow,
  async ({ open }) => {
    const template = '<el-config-provider namespace="ep" :z-index="500"><UploadPanel /></el-config-provider>'
    const app = await showOn(open, DESKTOP, { template })
    await app.page.emulateMedia({ reducedMotion: 'reduce' })
    await app.page.addStyleTag({ content: ':root { --ep-bg-color-overlay: rgb(1, 2, 3) }' })
    await app.add(['a.txt'])
    const style = await app.panel.evaluate((panel) => {
      const { backgroundColor, zIndex, animationName } = getComputedStyle(panel)
      return { backgroundColor, zIndex, animationName }
    })
    expect(style).toEqual({ backgroundColor: 'rgb(1, 2, 3)', zIndex: '500', animationName: 'none' })
  },
)

test("its styles work under the policy style-src 'self'", slow, async ({ open }) => {
  const server = await startServer()
  server.pageHeaders = { 'Content-Security-Policy': "style-src 'self'" }
  const app = await showOn(open, DESKTOP, { server })
  await app.add(['a.txt'])
  await expectGaps(app, { right: 24, bottom: 24 })
})

test('its styles work in a browser without adopted style sheets', slow, async ({ open }) => {
  const before = (page) => page.addInitScript(() => delete Document.prototype.adoptedStyleSheets)
  const app = await showOn(open, DESKTOP, { before })
  await app.add(['a.txt'])
  await expectGaps(app, { right: 24, bottom: 24 })
})

test.for(['light', 'dark'])('axe finds nothing in %s', slow, async (mode, { open }) => {
  const app = await showPanel(open, { options: { skipSystemFiles: true } })
  const expectClean = async () => expect(await violations(app, '.chunked-upload-panel')).toEqual([])
  await app.page.evaluate((name) => document.documentElement.classList.add(name), mode)
  await app.add(['done.txt', 'done/a.txt'], { label: 'Reports' })
  await app.titled('2 uploaded')
  refuse(app.server)
  await app.add(['failed/b.txt'])
  await app.titled('1 failed')
  app.server.hold(everything)
  await app.add(['c.txt', 'docs/d.txt'], { label: 'Plans' })
  await app.add(['junk/.DS_Store'])
  await app.button('docs').click()
  await expectClean()
  await app.click('Pause all')
  await app.panel.getByText('Only failed').click()
  await expectClean()
  await app.click('Collapse uploads')
  await expectClean()
})

test('all works by keyboard, and the focus is never lost', slow, async ({ open }) => {
  const app = await showPanel(open, { template: '<button>Page</button><UploadPanel />' })
  const { keyboard } = app.page
  const expectFocus = (name) => expect.poll(() => focused(app)).toBe(name)
  async function tabThrough(key, ...names) {
    for (const name of names) {
      await keyboard.press(key)
      await expectFocus(name)
    }
  }
  app.server.hold(everything)
  await app.add(['docs/a.txt', 'b.txt'])
  await app.titled('Uploading 1 of 2')
  await tabThrough('Tab', 'Page', 'Move Uploads', 'Collapse uploads')
  await tabThrough('Enter', 'Expand uploads', 'Collapse uploads')
  await tabThrough('Tab', 'Close uploads', 'Pause all')
  await tabThrough('Enter', 'Resume all')
  await tabThrough('Tab', 'docs')
  await keyboard.press('Space')
  await tabThrough('Tab', 'Resume docs')
  await tabThrough('Enter', 'Pause docs')
  await tabThrough('Tab', 'Cancel docs', 'Pause a.txt', 'Cancel a.txt')
  await tabThrough('Enter', 'Cancel b.txt')
  await tabThrough('Shift+Tab', 'Resume b.txt', 'Close uploads')

  await keyboard.press('Enter')
  await app.button('Cancel uploads').press('Escape')
  await expectFocus('Close uploads')
  await app.dialog.waitFor({ state: 'hidden' })
  await keyboard.press('Enter')
  await app.button('Cancel uploads').press('Enter')
  await app.gone()
  await expectFocus('Page')
})

test('a screen reader hears how the uploads stand, and not each file', slow, async ({ open }) => {
  const app = await showPanel(open, { options: { accept: '.txt', skipSystemFiles: true } })
  await app.page.getByRole('status').evaluate((region) => {
    window.heard = []
    const listen = () => region.textContent && window.heard.push(region.textContent)
    new MutationObserver(listen).observe(region, { childList: true, characterData: true, subtree: true })
  })
  const expectHeard = (...texts) => expect.poll(() => app.page.evaluate(() => window.heard)).toEqual(texts)
  const release = app.server.hold(everything)
  await app.add(numbered(30))
  await expectHeard('Uploading 1 of 30')
  release()
  await expectHeard('Uploading 1 of 30', '30 uploaded')
  await app.add(['a.exe', 'b.exe'])
  await expectHeard('Uploading 1 of 30', '30 uploaded', '2 failed. 30 of 32 uploaded')
  await app.click('Close uploads')
  await app.add(['junk/.DS_Store'])
  await expect.poll(app.announced).toBe('No files to upload in junk')
})

test('a folder far down keeps the focus as it opens into a long list', slow, async ({ open }) => {
  const app = await showPanel(open, { options: { autoUpload: false } })
  await app.add([...numbered(80), ...numbered(200, 'docs/')])
  await expect.poll(app.details).toBe('0 of 280 uploaded')
  await app.button('docs').press('Enter')
  await app.panel.getByTitle('docs/0.txt', { exact: true }).waitFor()
  expect(await focused(app)).toBe('docs')
})
