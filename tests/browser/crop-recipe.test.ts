import { describe, expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile, md5 } from '../support/files'
import { lookAt, paintStripes, turnedByExif, watchObjectUrls } from '../support/painted'

async function mountCropPhotos(props) {
  const { Vue, state, events } = window
  const CropPhotos = await window.loadRecipe('CropPhotos')
  state.model = []
  const listeners = {
    'onUpdate:modelValue'(value) {
      events.push({ type: 'update' })
      state.model = value
    },
  }
  for (const type of ['onAdd', 'onComplete', 'onSuccess', 'onError', 'onProgress', 'onRemove']) {
    listeners[type] = () => events.push({ type })
  }
  const field = () =>
    Vue.h(CropPhotos, { ...props, ...listeners, modelValue: state.model, recordKey: state.id })
  const keptAlive = () => Vue.h(Vue.KeepAlive, () => (state.isAway ? null : field()))
  window.mountApp({ render: () => state.shown && keptAlive() })
}

/** Waits until the dialog stands still and has a selection on this photo. */
async function shown({ page }, name) {
  const selection = page.getByRole('dialog', { name }).locator('cropper-selection')
  await expect.poll(() => selection.evaluate((element) => element.width)).toBeGreaterThan(0)
  await selection.hover()
  return selection
}

/** Clicks a second after the last choice, by the page's date. */
async function choose(app, button) {
  await app.page.evaluate(() => {
    const { now } = Date
    Date.now = () => now() + 1000
  })
  await app.click(button)
}

async function crop(app, name) {
  await shown(app, name)
  await choose(app, 'Crop')
}

async function dragBy({ mouse }, element, x, y) {
  const box = await element.boundingBox()
  const start = { x: box.x + box.width / 2, y: box.y + box.height / 2 }
  await mouse.move(start.x, start.y)
  await mouse.down()
  await mouse.move(start.x + x, start.y + y, { steps: 20 })
  await mouse.up()
}

const square = (...corners) => ({ width: 800, height: 800, corners })
const allOf = (colour) => square(colour, colour, colour, colour)

describe('the recipe that crops photos', { tags: ['slow'] }, () => {
  test('stores what the user has selected in each photo', async ({ open }) => {
    const app = await open(mountCropPhotos)
    const { page } = app
    const stripes = ['red', 'lime', 'blue']
    await app.pick(
      await paintStripes(page, 'middle.png', 1800, 600, stripes),
      await paintStripes(page, 'dragged.png', 1800, 600, stripes),
      await paintStripes(page, 'keys.v2.png', 200, 100, ['red', 'yellow']),
      turnedByExif(await paintStripes(page, 'upright.jpg', 1600, 1200, ['red', 'blue'])),
      await paintStripes(page, 'clear.png', 60, 60, ['transparent']),
    )

    await crop(app, 'middle.png')
    // Further than the picture goes.
    await dragBy(page, await shown(app, 'dragged.png'), 300, 0)
    await choose(app, 'Crop')
    await shown(app, 'keys.v2.png')
    for (let step = 0; step < 12; step++) await page.keyboard.press('ArrowLeft')
    await choose(app, 'Crop')
    await crop(app, 'upright.jpg')
    await shown(app, 'clear.png')
    expect(await app.statuses()).toEqual([])
    expect(app.server.requests).toEqual([])
    await choose(app, 'Crop')

    await app.until(...Array(5).fill('success'))
    const seen = {}
    for (const { name, url, hash, type } of await app.model()) {
      expect(type).toBe('image/jpeg')
      expect(md5(await app.server.download(url))).toBe(hash)
      seen[name] = await lookAt(page, url)
    }
    expect(Object.entries(seen)).toEqual([
      ['middle.jpg', allOf('lime')],
      ['dragged.jpg', allOf('blue')],
      ['keys.v2.jpg', allOf('red')],
      ['upright.jpg', square('red', 'red', 'blue', 'blue')],
      ['clear.jpg', allOf('white')],
    ])
  })

  const WAYS_OUT = {
    Cancel: (app) => app.click('Cancel'),
    Escape: (app) => app.page.keyboard.press('Escape'),
    'the close button': (app) => app.click('Close this dialog'),
    unmounting: (app) => app.page.evaluate(() => Object.assign(window.state, { shown: false })),
    'leaving a kept-alive page': (app) =>
      app.page.evaluate(() => Object.assign(window.state, { isAway: true })),
  }

  test.for(Object.keys(WAYS_OUT))('leaves no trace after %s', async (way, { open }) => {
    const app = await open(mountCropPhotos)
    const { page } = app
    const first = await paintStripes(page, 'first.png', 400, 300, ['red'])
    const second = await paintStripes(page, 'second.png', 400, 300, ['blue'])
    await watchObjectUrls(page)
    await app.pick(first, second)
    await crop(app, 'first.png')
    await shown(app, 'second.png')
    expect(await page.evaluate(() => window.liveUrls.size)).toBe(1)

    await WAYS_OUT[way](app)
    await expect.poll(() => app.dialog.count()).toBe(0)
    await expect.poll(() => page.evaluate(() => document.body.className)).toBe('')
    await page.evaluate(() => Object.assign(window.state, { shown: true, isAway: false }))
    expect(await page.evaluate(() => [window.liveUrls.size, window.events])).toEqual([0, []])
    expect(await app.statuses()).toEqual([])
    expect(await app.model()).toEqual([])
    expect(app.server.requests).toEqual([])

    await app.pick(second)
    await crop(app, 'second.png')
    const [stored, ...others] = await app.uploaded()
    expect(await lookAt(page, stored.url)).toEqual(allOf('blue'))
    expect(others).toEqual([])
  })

  test('says which file is no picture, and goes on after Skip', async ({ open }) => {
    const app = await open(mountCropPhotos)
    const photo = await paintStripes(app.page, 'photo.png', 400, 300)
    await app.pick(makeFile('notes.txt', 'Some text'), makeFile('broken.jpg', 500), photo)
    for (const name of ['notes.txt', 'broken.jpg']) {
      const dialog = app.page.getByRole('dialog', { name })
      await dialog.getByText('This file cannot be opened as a picture.').waitFor()
      expect(await dialog.getByRole('button', { name: 'Crop' }).isDisabled()).toBe(true)
      await choose(app, 'Skip')
    }
    await crop(app, 'photo.png')
    expect(await app.uploaded()).toMatchObject([{ name: 'photo.jpg' }])
    expect(await app.statuses()).toEqual(['success'])
  })

  test.for(['Crop', 'Skip'])('a double click on %s decides one photo', async (button, { open }) => {
    const app = await open(mountCropPhotos)
    const photo = (name, colour) => paintStripes(app.page, name, 400, 300, [colour])
    await app.pick(await photo('first.png', 'red'), await photo('second.png', 'blue'))
    await shown(app, 'first.png')
    // The date stands still, so the two clicks are close together however slow the page is.
    await app.page.evaluate(() => {
      const now = Date.now() + 1
      Date.now = () => now
    })
    await app.click(button)
    await shown(app, 'second.png')
    await app.click(button)
    await app.page.waitForTimeout(300)
    expect(await app.page.getByRole('dialog', { name: 'second.png' }).count()).toBe(1)
    await crop(app, 'second.png')
    await expect.poll(async () => (await app.model()).at(-1)?.name).toBe('second.jpg')
  })

  test('closes the dialog for another record, and puts no photo into that', async ({ open }) => {
    const app = await open(mountCropPhotos)
    await app.pick(await paintStripes(app.page, 'old.png', 400, 300, ['red']))
    await shown(app, 'old.png')
    await app.page.evaluate(() => Object.assign(window.state, { id: 2 }))
    await expect.poll(() => app.dialog.count()).toBe(0)
    await app.pick(await paintStripes(app.page, 'new.png', 400, 300, ['blue']))
    await crop(app, 'new.png')
    expect(await app.uploaded()).toMatchObject([{ name: 'new.jpg' }])
    expect(await app.statuses()).toEqual(['success'])
  })

  test('takes a second pick that comes while the dialog is open', async ({ open }) => {
    const app = await open(mountCropPhotos)
    await app.pick(await paintStripes(app.page, 'first.png', 400, 300, ['red']))
    await shown(app, 'first.png')
    await app.pick(await paintStripes(app.page, 'second.png', 400, 300, ['blue']))
    await crop(app, 'first.png')
    await crop(app, 'second.png')
    await app.until('success', 'success')
    const [first, second] = await app.model()
    expect(await lookAt(app.page, first.url)).toEqual(allOf('red'))
    expect(await lookAt(app.page, second.url)).toEqual(allOf('blue'))
  })
})
