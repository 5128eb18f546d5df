import { expect } from 'vitest'
import { focused, violations } from '../support/access'
import { middleOf, test } from '../support/browser'
import { mountEveryStatus, STATUSES } from '../support/every-status'
import { KiB, makeFile, PNG } from '../support/files'

/** A decoder ignores what follows a picture's end. */
const makePicture = (name) => makeFile(name, Buffer.concat([PNG, Buffer.alloc(100 * KiB, name)]))

const styleOf = (shape) =>
  Object.entries(shape)
    .map(([name, value]) => `--chunked-upload-card-${name}: ${value}`)
    .join(';')

const cards = (shape, props) => ({ listType: 'picture-card', style: styleOf(shape), ...props })

const setShape = ({ page }, shape) =>
  page.evaluate((style) => Object.assign(window.state.props, { style }), styleOf(shape))

/** True if each corner of the element is on the screen, with nothing over it. */
const isWhollyInSight = (locator) =>
  locator.evaluate((element) => {
    const { left, right, top, bottom } = element.getBoundingClientRect()
    const corners = [left + 4, right - 4].flatMap((x) => [top + 4, bottom - 4].map((y) => [x, y]))
    return corners.every(([x, y]) => element.contains(document.elementFromPoint(x, y)))
  })

const viewer = ({ page }) => page.getByRole('dialog', { name: /^Preview/ })
const panel = ({ page }) => page.locator('.chunked-upload__panel:visible')
const button = ({ page }, name) => page.getByRole('button', { name })

test(
  'cards and the picker take the shape that the app gives, and a click on the middle previews',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(cards({}, { multiple: true, sortable: true }))
    await app.pick(makePicture('a.png'))
    await app.uploaded()
    const card = app.page.locator('.chunked-upload__row')
    const { width: line } = await app.page.locator('.chunked-upload').boundingBox()

    for (const [shape, width, height, isCompact] of [
      [{}, 148, 148, false],
      [{ size: '40px' }, 40, 40, true],
      [{ size: '100px' }, 100, 100, false],
      [{ radius: '0' }, 148, 148, false],
      [{ radius: '50%' }, 148, 148, true],
      [{ width: '300px', height: '3.5rem' }, 300, 56, true],
      [{ width: '100%', size: '120px', radius: '12px' }, line, 120, false],
      [{ size: '200px', radius: '999px' }, 200, 200, true],
    ]) {
      await setShape(app, shape)
      await expect.poll(() => button(app, 'Details of a.png').count()).toBe(Number(isCompact))
      expect(await card.boundingBox()).toMatchObject({ width, height })
      expect(await button(app, 'Select file').boundingBox()).toMatchObject({ width, height })
      const { x, y } = await middleOf(card)
      await app.page.mouse.click(x, y)
      await viewer(app).waitFor()
      await app.page.keyboard.press('Escape')
      await viewer(app).waitFor({ state: 'detached' })
    }
    expect(await app.model()).toHaveLength(1)

    await setShape(app, { fit: 'contain' })
    const fit = () => card.locator('img').evaluate((image) => getComputedStyle(image).objectFit)
    await expect.poll(fit).toBe('contain')
  },
)

/** Each opens the panel of the only card, and presses a button. */
const HANDS = {
  mouse: (app) => ({
    openPanel: () => button(app, 'Details of').click(),
    press: (name) => button(app, name).click(),
  }),
  async finger(app) {
    const session = await app.page.context().newCDPSession(app.page)
    await session.send('Emulation.setTouchEmulationEnabled', { enabled: true })
    async function press(name) {
      const { x, y } = await middleOf(button(app, name))
      await session.send('Input.dispatchTouchEvent', { type: 'touchStart', touchPoints: [{ x, y }] })
      await session.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] })
    }
    return { openPanel: () => press('Details of'), press }
  },
  keyboard(app) {
    async function press(name) {
      const hasFocus = async () => (await focused(app)).startsWith(name)
      for (let tabs = 0; tabs < 5 && !(await hasFocus()); tabs++) await app.page.keyboard.press('Tab')
      expect(await focused(app)).toContain(name)
      await app.page.keyboard.press('Enter')
    }
    return { openPanel: () => press('Details of'), press }
  },
}

test.for(Object.keys(HANDS))(
  'on a round avatar of 40 px, a %s sees the progress, reads the error, retries, replaces and removes',
  { tags: ['slow'] },
  async (name, { open }) => {
    const [first, second] = [makePicture('a.png'), makePicture('b.png')]
    const before = (page) => page.on('filechooser', (chooser) => chooser.setFiles(second.path))
    const app = await open(cards({ size: '40px', radius: '50%' }, { retries: 0 }), { before })
    const hand = await HANDS[name](app)
    await app.page.route('**/api/upload/**', (route) => route.abort(), { times: 1 })
    await app.pick(first)
    await app.until('error')

    await hand.openPanel()
    await expect.poll(() => panel(app).innerText()).toContain('The connection failed while sending a.png')
    expect(await isWhollyInSight(panel(app))).toBe(true)
    const release = app.server.hold(({ step }) => step === 'chunk')
    await hand.press('Retry a.png')
    await app.until('uploading')
    expect(await app.page.locator('.chunked-upload__ring').isVisible()).toBe(true)
    expect(await panel(app).innerText()).toContain('%')
    release()
    await app.expectStored(await app.uploaded(), first)

    await hand.press('Replace a.png')
    await expect.poll(app.model).toMatchObject({ name: 'b.png' })
    await app.expectStored(await app.model(), second)

    await hand.openPanel()
    await panel(app).waitFor()
    await hand.press('Remove b.png')
    await expect.poll(app.model).toBe(null)
  },
)

test.for(['ltr', 'rtl'])(
  'in a table in a dialog, %s, nothing cuts off the panel, and Escape closes it alone',
  { tags: ['slow'] },
  async (dir, { open }) => {
    const app = await open(() =>
      window.mountApp({
        data: () => ({ rows: ['a', 'b', 'c'].map((id) => ({ id, photo: `/${id}.pdf` })) }),
        template: `
          <el-dialog model-value title="Goods" fullscreen style="transform: translate(0, 0)">
            <el-table :data="rows" row-key="id" style="width: 80px">
              <el-table-column v-slot="{ row }" width="80" label="Photo">
                <ChunkedUpload v-model="row.photo" action="/api/upload" list-type="picture-card" value-format="url"
                  style="--chunked-upload-card-size: 48px" />
              </el-table-column>
            </el-table>
          </el-dialog>`,
      }),
    )
    const { page } = app
    await page.setViewportSize({ width: 320, height: 320 })
    await page.evaluate((dir) => Object.assign(document, { dir }), dir)
    for (const name of ['a.pdf', 'c.pdf']) {
      await button(app, `Details of ${name}`).press('Enter')
      await expect.poll(() => panel(app).allInnerTexts()).toEqual([expect.stringContaining(name)])
      await expect.poll(() => isWhollyInSight(panel(app))).toBe(true)
    }
    await page.keyboard.press('Tab')
    expect(await focused(app)).toBe('Download c.pdf')
    await page.keyboard.press('Escape')
    await expect.poll(() => panel(app).count()).toBe(0)
    expect(await focused(app)).toBe('Details of c.pdf')
    expect(await page.locator('.dialog-fade-leave-active').count()).toBe(0)
    await page.keyboard.press('Escape')
    await app.dialog.waitFor({ state: 'hidden' })
  },
)

const stored = (count) => Array.from({ length: count }, (_, n) => `/${n}.pdf`)

test(
  'under the mouse a small card tells its name, and takes no click from the cards behind',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(
      cards({ size: '60px' }, { multiple: true, valueFormat: 'url', modelValue: stored(12) }),
    )
    await app.page.setViewportSize({ width: 320, height: 600 })
    await app.rows().first().hover()
    await expect.poll(() => panel(app).allInnerTexts()).toEqual(['0.pdf'])
    const { x, y, width, height } = await panel(app).boundingBox()
    const underIt = await app.page.evaluate(
      ([x, y]) =>
        document.elementFromPoint(x, y).closest('[data-status]').querySelector('[data-name]').dataset.name,
      [x + width / 2, y + height / 2],
    )
    expect(underIt).toBe('4.pdf')
  },
)

/** Runs in the page: two small cards with the app's own controls, in a popover or in a box that scrolls. */
function mountControls(around) {
  const { state, mountApp, ElementPlus } = window
  Object.assign(state, { model: ['/a.pdf', '/b.pdf'], isPublic: false, command: '' })
  const field = `
    <ChunkedUpload v-model="state.model" action="/api/upload" multiple value-format="url" list-type="picture-card"
      :before-remove="confirm" style="--chunked-upload-card-size: 48px">
      <template #file-extra><el-switch v-model="state.isPublic" aria-label="Public" /></template>
      <template #file-actions>
        <el-dropdown trigger="click" :teleported="false" @command="state.command = $event">
          <el-button link>More things to do</el-button>
          <template #dropdown>
            <el-dropdown-menu><el-dropdown-item command="share">Share</el-dropdown-item></el-dropdown-menu>
          </template>
        </el-dropdown>
      </template>
    </ChunkedUpload>`
  mountApp({
    setup: () => ({ state, confirm: () => ElementPlus.ElMessageBox.confirm('Sure?') }),
    template: around.replace('FIELD', field),
  })
}

test(
  "the app's own controls work in the panel, and one panel is open at a time",
  { tags: ['slow'] },
  async ({ open }) => {
    const arg =
      '<el-popover visible width="300"><template #reference><b>Files</b></template>FIELD</el-popover>'
    const app = await open(mountControls, { arg })
    const { page } = app
    await button(app, 'Details of a.pdf').press('Enter')
    await button(app, 'Details of b.pdf').press('Enter')
    await expect.poll(() => panel(app).allInnerTexts()).toEqual([expect.stringContaining('b.pdf')])
    expect((await panel(app).locator('.chunked-upload__body').boundingBox()).width).toBeGreaterThan(120)

    await panel(app).locator('.el-switch__core').click()
    await button(app, 'More things to do').click()
    await page.getByRole('menuitem', { name: 'Share' }).click()
    expect(await page.evaluate(() => [window.state.isPublic, window.state.command])).toEqual([true, 'share'])
  },
)

test(
  'the panel gives the focus back after a question, and closes when its card scrolls away',
  { tags: ['slow'] },
  async ({ open }) => {
    const arg = '<section style="height: 200px; overflow: auto">FIELD<div style="height: 900px" /></section>'
    const app = await open(mountControls, { arg })
    await button(app, 'Details of a.pdf').press('Enter')
    await button(app, 'Remove a.pdf').press('Enter')
    await button(app, 'Cancel').press('Enter')
    await expect.poll(() => focused(app)).toBe('Details of a.pdf')

    await app.page.keyboard.press('Enter')
    await panel(app).waitFor()
    await app.page.locator('section').evaluate((box) => box.scrollTo(0, 15))
    await app.page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve))))
    expect(await panel(app).count()).toBe(1)
    await app.page.locator('section').evaluate((box) => box.scrollTo(0, 100))
    await expect.poll(() => panel(app).count()).toBe(0)
  },
)

test(
  'without the Popover API, the panel lies under its card in a box that was moved',
  { tags: ['slow'] },
  async ({ open }) => {
    const before = (page) =>
      page.addInitScript(() => {
        delete HTMLElement.prototype.showPopover
        delete HTMLElement.prototype.hidePopover
      })
    const arg = '<div style="transform: translate(300px, 100px); width: 200px">FIELD</div>'
    const app = await open(mountControls, { arg, before })
    await button(app, 'Details of a.pdf').click()
    const card = await app.page.locator('.chunked-upload__row').first().boundingBox()
    const { x, y, width } = await panel(app).boundingBox()
    expect([x + width / 2, y]).toEqual([card.x + card.width / 2, card.y + card.height + 6])
  },
)

test(
  'an upload that was paused before readonly can still be resumed',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ multiple: true, modelValue: [{ name: 'stored.pdf', url: '/stored' }] })
    const release = app.server.hold(({ step }) => step === 'chunk')
    await app.pick(makePicture('a.png'))
    await app.click('Pause a.png')
    await app.page.evaluate(() => Object.assign(window.state.props, { readonly: true }))
    release()
    await app.click('Resume a.png')
    await app.until('success', 'success')
    expect(await button(app, 'Remove').count()).toBe(0)
  },
)

test.for(['', 'dark'])(
  'no status of a small card has an axe violation in the mode "%s", also with its panel open',
  { tags: ['slow'] },
  async (mode, { open }) => {
    const app = await open(mountEveryStatus, { arg: cards({ size: '40px' }, { sortable: true }) })
    await app.page.evaluate((mode) => {
      document.documentElement.className = mode
      document.body.style.background = 'var(--el-bg-color)'
    }, mode)
    await app.until(...STATUSES)
    for (const name of ['uploading', 'failed', 'done']) {
      await button(app, `Details of ${name}`).press('Enter')
      await panel(app).waitFor()
      expect(await violations(app), name).toEqual([])
    }
  },
)

test(
  'a long error on a card lies under the icon, and the keyboard scrolls to its end',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(() =>
      window.mount({ listType: 'picture-card', beforeUpload: () => `${'Not this one. '.repeat(20)}The end` }),
    )
    await app.pick(makeFile('a.pdf', 5))
    await app.until('error')
    const text = app.page.locator('.chunked-upload__body')
    const icon = await app.rows().locator('.chunked-upload__icon').boundingBox()
    expect(icon.y + icon.height).toBeLessThanOrEqual((await text.boundingBox()).y)
    await text.press('End')
    const hiddenBelow = () => text.evaluate((box) => box.scrollHeight - box.clientHeight - box.scrollTop)
    await expect.poll(hiddenBelow).toBeLessThan(1)
  },
)

test('a file that is uploaded here has a mark in each kind of list, and a stored one has none', async ({
  open,
}) => {
  const app = await open({ multiple: true, modelValue: [{ name: 'stored.pdf', url: '/stored' }] })
  await app.pick(makePicture('a.png'))
  await app.until('success', 'success')
  for (const listType of ['text', 'picture', 'picture-card']) {
    await app.page.evaluate((listType) => Object.assign(window.state.props, { listType }), listType)
    const marks = (index) => app.rows().nth(index).locator('.chunked-upload__mark:visible').count()
    await expect.poll(() => marks(1)).toBe(1)
    expect(await marks(0)).toBe(0)
  }
})

test(
  'the row slots add to rows and cards, follow the app, and give the place in the whole list',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(() => {
      Object.assign(window.state, { model: ['a.pdf', 'b.zip'], listType: 'text', size: '148px', cover: '' })
      window.mountApp({
        setup: () => ({ state: window.state }),
        template: `
        <ChunkedUpload v-for="cover in [state.cover]" v-model="state.model" action="/api/upload" multiple
          value-format="url" :list-type="state.listType" :style="{ '--chunked-upload-card-size': state.size }">
          <template #file-icon="{ task }"><b v-if="task.name.endsWith('.pdf')">own icon</b></template>
          <template #file-extra="{ task, index }"><i v-if="task.name === cover">cover at {{ index }}</i></template>
          <template #file-actions="{ task }">
            <button type="button" :aria-label="'Star ' + task.name" @click="state.cover = task.name">*</button>
          </template>
        </ChunkedUpload>`,
      })
    })
    const { page } = app
    const set = (change) => page.evaluate((change) => Object.assign(window.state, change), change)
    for (const looks of [{ listType: 'text' }, { listType: 'picture-card' }, { size: '48px' }]) {
      await set({ ...looks, cover: '' })
      expect(await app.rows().locator('b').count()).toBe(1)
      expect(await app.rows().nth(1).locator('.chunked-upload__icon').count()).toBe(1)
      await app.rows().nth(1).hover()
      if (looks.size) await button(app, 'Details of b.zip').click()
      await button(app, 'Star b.zip').click()
      await page.getByText('cover at 1').waitFor()
      expect(await button(app, 'Remove b.zip').count()).toBe(1)
    }

    await set({
      listType: 'text',
      model: Array.from({ length: 500 }, (_, n) => `${n}.zip`),
      cover: '499.zip',
    })
    await page.locator('.is-long').evaluate((list) => list.scrollTo(0, list.scrollHeight))
    await page.getByText('cover at 499').waitFor({ state: 'attached' })
  },
)
