import axe from 'axe-core'
import { expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile } from '../support/files'
import { makePicture, makeSound, makeVideo } from '../support/media'
import { listen, startServer } from '../support/server'

const CARDS = { listType: 'picture-card', multiple: true }
const SLOW = { tags: ['slow'] }

const viewerOf = ({ page }) => page.getByRole('dialog', { name: /^Preview/ })
const focused = (app) => () => app.page.evaluate(() => document.activeElement.ariaLabel)
const preview = ({ page }, name) => page.getByRole('button', { name: `Preview ${name}` }).first()
const sizesIn = (locator) => () =>
  locator
    .locator('img[src]')
    .evaluateAll((all) => all.map((image) => `${image.naturalWidth}x${image.naturalHeight}`))
/** For each row, the element that shows its picture, or else the kind of its icon. */
const shown = (app) => () =>
  app.page.locator('.chunked-upload__thumbnail').evaluateAll((all) =>
    all.map((thumbnail) => {
      if (thumbnail.matches('.has-picture')) return thumbnail.firstElementChild.localName
      return thumbnail.querySelector('[data-kind]').dataset.kind
    }),
  )
const setModel = ({ page }, model) => page.evaluate((model) => Object.assign(window.state, { model }), model)

async function violations({ page }) {
  await page.evaluate(axe.source)
  return page.evaluate(async () => {
    await Promise.allSettled(document.getAnimations().map(({ finished }) => finished))
    const { violations } = await window.axe.run('[role=dialog]', { preload: false })
    return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))
  })
}

test(
  'thumbnails keep the shape of the picture, and stay small for a panorama',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ ...CARDS, autoUpload: false })
    await app.pick(
      await makePicture(app.page, 'wide.png', 1200, 600),
      await makePicture(app.page, 'tall.png', 600, 900),
      await makePicture(app.page, 'panorama.png', 8000, 400),
    )
    await expect.poll(sizesIn(app.rows())).toEqual(['640x320', '320x480', '1600x80'])
  },
)

test(
  'stored files with odd names are tried as pictures, unless they are plainly none',
  SLOW,
  async ({ open }) => {
    const app = await open(CARDS)
    const { bytes } = await makePicture(app.page, 'a.png')
    app.server.intercept = (req, res) => res.end(bytes)
    const pictures = [
      '/b.jpg!thumb',
      '/b.jpg@100w',
      '/get.do?id=7',
      '/c.jfif',
      { name: 'Front v1.2', url: '/7' },
    ]
    const others = ['/no.zip', '/no.exe', '/no.dwg', { name: 'Plan v1.2', url: '/no.pdf' }]
    await setModel(app, [...pictures, ...others])
    await expect.poll(sizesIn(app.rows())).toEqual(pictures.map(() => '40x30'))
    expect((await shown(app)()).slice(5)).toEqual(['archive', 'other', 'other', 'pdf'])
    expect(app.server.requests.filter(({ url }) => url.startsWith('/no.'))).toEqual([])
  },
)

test('a video shows a frame, also from another origin without CORS', SLOW, async ({ open }) => {
  const app = await open({ ...CARDS, autoUpload: false })
  const video = await makeVideo(app.page, 'local.webm')
  const otherOrigin = await listen((req, res) => res.end(req.url === '/bad.mp4' ? 'No video' : video.bytes))
  await setModel(app, [`${otherOrigin}/stored.webm`, `${otherOrigin}/bad.mp4`])
  await app.pick(video, makeFile('bad.mov', 50))
  await expect.poll(shown(app)).toEqual(['canvas', 'video', 'canvas', 'video'])
  expect(await app.page.locator('.chunked-upload__play').count()).toBe(2)

  // A page cannot read the other origin's pixels, but it can read a screenshot.
  for (const frame of await app.page.locator('canvas:visible').all()) {
    const screenshot = (await frame.screenshot()).toString('base64')
    const colour = await app.page.evaluate(async (base64) => {
      const image = Object.assign(new Image(), { src: `data:image/png;base64,${base64}` })
      await image.decode()
      const context = new OffscreenCanvas(image.width, image.height).getContext('2d')
      context.drawImage(image, 0, 0)
      return [...context.getImageData(20, 60, 1, 1).data].map((value) => Math.round(value / 255))
    }, screenshot)
    expect(colour).toEqual([1, 0, 0, 1])
  }
})

test('only a few videos load at once, and one whose card is gone stops', SLOW, async ({ open }) => {
  const app = await open(CARDS)
  const loading = new Set()
  app.server.intercept = ({ url }, res) => {
    if (!url.endsWith('.mp4')) return res.end()
    loading.add(url)
    res.on('close', () => loading.delete(url))
  }
  await setModel(app, ['/1.mp4', '/2.mp4', '/3.mp4', '/4.mp4'])
  await expect.poll(() => [...loading].sort()).toEqual(['/1.mp4', '/2.mp4'])
  await setModel(app, ['/2.mp4', '/3.mp4', '/4.mp4'])
  await expect.poll(() => [...loading].sort()).toEqual(['/2.mp4', '/3.mp4'])
})

test("a video's thumbnail may be a picture from resolve-url", SLOW, async ({ open }) => {
  const app = await open(() =>
    window.mount({ listType: 'picture', resolveUrl: ({ url }, purpose) => `/${purpose}/${url}` }),
  )
  const { bytes } = await makePicture(app.page, 'a.png')
  app.server.intercept = (req, res) => res.end(bytes)
  await setModel(app, 'a.mp4')
  await expect.poll(sizesIn(app.rows())).toEqual(['40x30'])
  expect(await app.page.locator('.chunked-upload__play').count()).toBe(1)
})

test('the preview plays sound and video, and steps between them and pictures', SLOW, async ({ open }) => {
  const app = await open({ ...CARDS, autoUpload: false })
  const { page } = app
  const { keyboard } = page
  const viewer = viewerOf(app)
  await app.pick(
    makeSound('a.wav'),
    makeFile('notes.txt', 5),
    await makeVideo(page, 'b.webm'),
    makeFile('c.mp4', 50),
    await makePicture(page, 'd.png'),
  )
  const stateOf = (player) => () => player.evaluate(({ paused }) => (paused ? 'paused' : 'playing'))

  await preview(app, 'a.wav').press('Enter')
  const sound = await viewer.locator('audio').elementHandle()
  await expect.poll(stateOf(sound)).toBe('playing')
  expect(await violations(app)).toEqual([])
  await keyboard.press('Tab')
  expect(await focused(app)()).toBe('a.wav')
  await keyboard.press('Space')
  await expect.poll(stateOf(sound)).toBe('paused')
  const time = () => sound.evaluate(({ currentTime }) => currentTime)
  const pausedAt = await time()
  await keyboard.press('ArrowRight')
  await expect.poll(time).toBeGreaterThan(pausedAt)
  await keyboard.press('Space')
  await expect.poll(stateOf(sound)).toBe('playing')

  // Tab visits the player's controls, and then comes back to the viewer.
  const stops = []
  while (stops.length < 10 && stops.at(-1) !== 'Preview a.wav') {
    await keyboard.press('Tab')
    stops.push(await focused(app)())
  }
  expect([...new Set(stops)]).toEqual(['a.wav', 'Preview a.wav'])
  await keyboard.press('Tab')
  await keyboard.press('Shift+Tab')
  expect(await focused(app)()).toBe('Preview a.wav')

  await keyboard.press('ArrowRight')
  await viewer.getByText('2 / 4 · b.webm').waitFor()
  expect(await stateOf(sound)()).toBe('paused')
  await expect.poll(() => viewer.locator('video').evaluate(({ videoWidth }) => videoWidth)).toBe(640)
  expect(await violations(app)).toEqual([])
  await keyboard.press('ArrowRight')
  await viewer.getByText('c.mp4 cannot be shown here').waitFor()
  expect(await violations(app)).toEqual([])
  await keyboard.press('ArrowRight')
  await expect.poll(sizesIn(viewer)).toEqual(['40x30'])
  await keyboard.press('Tab')
  expect(await focused(app)()).toBe('Preview d.png')

  await keyboard.press('ArrowRight')
  const soundAgain = await viewer.locator('audio').elementHandle()
  await expect.poll(stateOf(soundAgain)).toBe('playing')
  await keyboard.press('Tab')
  await keyboard.press('Escape')
  expect(await stateOf(soundAgain)()).toBe('paused')
  await viewer.waitFor({ state: 'detached' })
  expect(await page.evaluate(() => document.activeElement.localName)).toBe('button')
  expect(await focused(app)()).toBe('Preview a.wav')
})

test('@preview gets a click on any file, and can keep the viewer shut', async ({ open }) => {
  const app = await open(() => {
    function onPreview({ name }, event) {
      window.events.push({ type: 'preview', name })
      if (name === 'own.png') event.preventDefault()
    }
    window.mount({ listType: 'picture', multiple: true, autoUpload: false, onPreview })
  })
  await app.pick(
    makeFile('a.pdf', 5),
    await makePicture(app.page, 'own.png'),
    await makePicture(app.page, 'ours.png', 20, 20),
  )
  for (const name of ['a.pdf', 'own.png']) {
    await preview(app, name).click()
    expect(await viewerOf(app).count()).toBe(0)
  }
  await preview(app, 'ours.png').click()
  await expect.poll(sizesIn(viewerOf(app))).toEqual(['20x20'])
  expect((await app.events('preview')).map(({ name }) => name)).toEqual(['a.pdf', 'own.png', 'ours.png'])
})

test('Escape closes only the preview, inside a dialog', SLOW, async ({ open }) => {
  const app = await open(() =>
    window.mountApp({
      data: () => ({ isOpen: true }),
      template: `<el-dialog v-model="isOpen" title="Edit" @close="$el.ownerDocument.title = 'Closed'">
        <ChunkedUpload action="/api/upload" list-type="picture-card" :auto-upload="false" /></el-dialog>`,
    }),
  )
  await app.pick(await makePicture(app.page, 'a.png'))
  await preview(app, 'a.png').press('Enter')
  await expect.poll(sizesIn(viewerOf(app))).toEqual(['40x30'])
  // A dialog takes the focus back in a timer.
  await app.page.evaluate(() => new Promise((resolve) => setTimeout(resolve)))
  expect(await viewerOf(app).evaluate((viewer) => viewer === document.activeElement)).toBe(true)
  await app.page.keyboard.press('Escape')
  await viewerOf(app).waitFor({ state: 'detached' })
  expect(await app.page.title()).not.toBe('Closed')
  await expect.poll(focused(app)).toBe('Preview a.png')
  await app.page.keyboard.press('Escape')
  await expect.poll(() => app.page.title()).toBe('Closed')
})

test('the preview closes when a kept-alive page is left', async ({ open }) => {
  const app = await open(() =>
    window.mountApp({
      setup: () => window.state,
      template: `<KeepAlive>
        <ChunkedUpload v-if="shown" action="/api/upload" list-type="picture" :auto-upload="false" /></KeepAlive>`,
    }),
  )
  const show = (shown) => app.page.evaluate((shown) => Object.assign(window.state, { shown }), shown)
  await app.pick(makeSound('a.wav'))
  await preview(app, 'a.wav').click()
  const sound = await viewerOf(app).locator('audio').elementHandle()
  await expect.poll(() => sound.evaluate(({ paused }) => paused)).toBe(false)
  await show(false)
  await viewerOf(app).waitFor({ state: 'detached' })
  expect(await sound.evaluate(({ paused }) => paused)).toBe(true)
  await show(true)
  await preview(app, 'a.wav').waitFor()
  expect(await viewerOf(app).count()).toBe(0)
})

test('where a policy forbids blob: URLs, the stored file is shown', SLOW, async ({ open }) => {
  const server = await startServer()
  server.pageHeaders = { 'Content-Security-Policy': "img-src 'self'; media-src 'self'" }
  const app = await open(CARDS, { server })
  await app.pick(await makePicture(app.page, 'a.png'), await makeVideo(app.page, 'b.webm'))
  await app.until('success', 'success')
  await expect.poll(shown(app)).toEqual(['img', 'canvas'])
  await expect.poll(sizesIn(app.rows())).toEqual(['40x30'])

  const viewer = viewerOf(app)
  await preview(app, 'a.png').click()
  await expect.poll(sizesIn(viewer)).toEqual(['40x30'])
  await app.page.keyboard.press('ArrowUp')
  await expect.poll(() => viewer.locator('img[src]').getAttribute('style')).toContain('scale(1.2)')
  await app.page.keyboard.press('ArrowRight')
  await expect.poll(() => viewer.locator('video').evaluate(({ videoWidth }) => videoWidth)).toBe(640)
})
