import { expect } from 'vitest'
import { middleOf, test } from '../support/browser'
import { makeFile } from '../support/files'

const names = (app) => async () => (await app.model()).map((file) => file.name ?? file).join(' ')
const announced = (app) => () => app.page.getByRole('status').innerText()

/** A real JPEG, red on the left and blue on the right. A camera held upright marks it as turned. */
async function makePhoto({ page }, name, { width = 1600, isTurned = false } = {}) {
  const url = await page.evaluate((width) => {
    const canvas = Object.assign(document.createElement('canvas'), { width, height: 1200 })
    const context = canvas.getContext('2d')
    for (const [half, colour] of ['red', 'blue'].entries()) {
      context.fillStyle = colour
      context.fillRect((half * width) / 2, 0, width, 1200)
    }
    return canvas.toDataURL('image/jpeg')
  }, width)
  const bytes = Buffer.from(url.split(',')[1], 'base64')
  const orientation = `ffe100224578696600004d4d002a00000008000101120003000000010006000000000000`
  return makeFile(
    name,
    Buffer.concat([bytes.subarray(0, 2), Buffer.from(isTurned ? orientation : '', 'hex'), bytes.subarray(2)]),
  )
}

test(
  'cards have small, upright thumbnails, a preview of all pictures, and private links',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(() => {
      let ticket = 0
      const resolveUrl = async ({ id }) => {
        ticket++
        return `/api/upload/files/${id}?ticket=${ticket}`
      }
      window.mount({ listType: 'picture-card', multiple: true, resolveUrl })
    })
    const { page } = app
    const photos = [
      await makePhoto(app, 'a.jpg', { isTurned: true }),
      await makePhoto(app, 'b.jpg', { width: 2000 }),
    ]
    await app.drop(photos[0], makeFile('notes.txt', 5), makeFile('broken.jpg', 5), photos[1])
    await app.until('success', 'success', 'success', 'success')
    const widthsIn = (locator) => () =>
      locator.locator('img').evaluateAll((all) => all.map((image) => image.naturalWidth))
    await expect.poll(widthsIn(app.rows())).toEqual([320, 533])
    const topRight = await app
      .rows()
      .locator('img')
      .first()
      .evaluate((image) => {
        const context = new OffscreenCanvas(320, 320).getContext('2d')
        context.drawImage(image, 0, 0)
        return [...context.getImageData(300, 20, 1, 1).data].map((value) => Math.round(value / 255))
      })
    expect(topRight).toEqual([1, 0, 0, 1])

    await app.pick(makeFile('copy.jpg', photos[1].bytes))
    await expect.poll(widthsIn(app.dialog)).toEqual([533, 533])
    expect(await app.dialog.ariaSnapshot()).toMatch(
      /copy\.jpg [\d.]+ KB · New.*b\.jpg [\d.]+ KB · Added before/s,
    )
    await app.click('Skip')
    await app.dialog.waitFor({ state: 'detached' })

    async function stepThrough() {
      await page.getByRole('button', { name: 'Preview b.jpg' }).press('Enter')
      await expect.poll(widthsIn(app.dialog)).toEqual([2000])
      await page.keyboard.press('ArrowRight')
      await app.dialog.getByText('1 / 2 · a.jpg').waitFor()
      await expect.poll(widthsIn(app.dialog)).toEqual([1200])
      await page.keyboard.press('Escape')
      await expect.poll(() => page.evaluate(() => document.activeElement.ariaLabel)).toBe('Preview b.jpg')
    }
    await stepThrough()

    // The same record, as an app that keeps only keys loads it later.
    await app.page.evaluate(async () => {
      const saved = window.state.model.map(({ id, name }) => ({ id, name }))
      window.state.model = []
      await window.Vue.nextTick()
      window.state.model = saved
    })
    await expect.poll(widthsIn(app.rows())).toEqual([1200, 2000])
    await expect
      .poll(() => app.server.steps('file').filter(({ status }) => status === 200).length)
      .toBeGreaterThan(3)
    await stepThrough()

    const link = page.getByRole('link', { name: 'Download notes.txt' })
    const shownEarlier = await link.getAttribute('href')
    const [download] = await Promise.all([page.waitForEvent('download'), link.click()])
    expect([download.suggestedFilename(), await download.failure()]).toEqual(['notes.txt', null])
    expect(download.url()).toContain('?ticket=')
    expect(download.url()).not.toContain(shownEarlier)
  },
)

test('rows and cards are moved by keyboard, mouse and finger, and never taken for a drop', async ({
  open,
}) => {
  const app = await open({ multiple: true, sortable: true, valueFormat: 'url', modelValue: [...'abcdefg'] })
  const { page } = app
  const { keyboard, mouse } = page
  const expectOrder = async (order) => {
    await expect.poll(names(app)).toBe(order)
    expect(
      (await page.locator('.chunked-upload__name').allTextContents()).join(' ').replace(/\s+/g, ' ').trim(),
    ).toBe(order)
    // Sortable ignores an item that is still sliding.
    await page.waitForFunction(() =>
      [...document.querySelectorAll('[data-status]')].every((item) => !item.animated),
    )
  }
  const isSortable = () =>
    page.waitForFunction(() =>
      Object.keys(document.querySelector('[role=list]')).some((key) => key.startsWith('Sortable')),
    )

  /** Holds the item over the other until it has taken its place. */
  async function drag(from, to, { down, move, up }) {
    const [start, end] = [await middleOf(app.rows().nth(from)), await middleOf(app.rows().nth(to))]
    await down(start)
    await page.locator('.sortable-chosen').waitFor()
    await move({ x: start.x + 10, y: start.y + 10 })
    await expect
      .poll(async () => {
        await move({ x: end.x + Math.random(), y: end.y })
        return app.rows().nth(to).getAttribute('class')
      })
      .toContain('is-moving')
    await up()
  }
  const byMouse = {
    down: ({ x, y }) => mouse.move(x, y).then(() => mouse.down()),
    move: ({ x, y }) => mouse.move(x, y),
    up: () => mouse.up(),
  }
  const session = await page.context().newCDPSession(page)
  const touch = (type) => (point) =>
    session.send('Input.dispatchTouchEvent', { type, touchPoints: point ? [point] : [] })
  const byFinger = { down: touch('touchStart'), move: touch('touchMove'), up: touch('touchEnd') }

  await isSortable()
  await page.getByRole('button', { name: 'Move a', exact: true }).press('ArrowDown')
  await keyboard.press('ArrowDown')
  await expectOrder('b c a d e f g')
  await expect.poll(announced(app)).toContain('a is at position 3 of 7')
  await drag(0, 6, byMouse)
  await expectOrder('c a d e f g b')

  const link = await middleOf(page.getByRole('link').first())
  await byMouse.down(link)
  await mouse.move(link.x - 200, link.y + 60, { steps: 3 })
  await mouse.up()

  await page.evaluate(() => {
    window.state.props.listType = 'picture-card'
  })
  await isSortable()
  await page.getByRole('button', { name: 'Move c', exact: true }).press('ArrowDown')
  await expectOrder('a d e f g c b')
  await keyboard.press('ArrowLeft')
  await expectOrder('a d e f c g b')
  await drag(6, 0, byMouse)
  await expectOrder('b a d e f c g')
  await session.send('Emulation.setTouchEmulationEnabled', { enabled: true })
  await drag(1, 3, byFinger)
  await expectOrder('b d e a f c g')
  await expect.poll(announced(app)).toContain('a is at position 4 of 7')
  expect(await page.locator('.chunked-upload__notice').count()).toBe(0)

  // Far, in a list of which only a part is in the page.
  await page.evaluate(() => {
    window.state.model = Array.from({ length: 1000 }, (_, n) => `${n}.txt`)
  })
  await page.getByRole('button', { name: 'Move 0.txt', exact: true }).press('End')
  await expect.poll(() => page.evaluate(() => document.activeElement.ariaLabel)).toBe('Move 0.txt')
  await keyboard.press('ArrowLeft')
  await expect.poll(names(app)).toMatch(/^1\.txt .* 998\.txt 0\.txt 999\.txt$/)
  expect(await app.rows().count()).toBeLessThan(100)
})
