import vue from '@vitejs/plugin-vue'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { build } from 'vite'
import { afterAll, beforeAll, expect, vi } from 'vitest'
import { sourceAliases } from '../../scripts/source-aliases.js'
import { en } from '../../src/locales/en'
import { test } from '../support/browser'
import { makeFile, tempFolder } from '../support/files'
import { reply } from '../support/server'

// The harness of the other tests is a development build.
const outDir = mkdtempSync(join(tmpdir(), 'deploys-'))
beforeAll(async () => {
  vi.stubEnv('NODE_ENV', 'production')
  await build({
    configFile: false,
    root: join(import.meta.dirname, '../support/harness'),
    logLevel: 'error',
    plugins: [vue()],
    resolve: { alias: sourceAliases },
    build: { outDir, emptyOutDir: true, reportCompressedSize: false },
  })
  vi.unstubAllEnvs()
})
afterAll(() => rmSync(outDir, { recursive: true, force: true }))

const picture = (name, size) =>
  makeFile(name, `<svg xmlns="http://www.w3.org/2000/svg" width="${size}" height="${size}"/>`)

/** Runs in the page. */
function countPreloadErrors() {
  window.preloadErrors = 0
  addEventListener('vite:preloadError', () => {
    window.preloadErrors++
  })
}

/** Opens the production build with nothing mounted. `scripts` lists what the page fetches from then on. */
async function openPage(open, headers) {
  let isDeployed = false
  async function before(page) {
    await page.route(
      ({ pathname }) => pathname === '/',
      (route) => route.fulfill({ path: join(outDir, 'index.html'), headers }),
    )
    await page.route('**/assets/*', (route) => {
      if (isDeployed) return route.fulfill({ status: 404 })
      const { pathname } = new URL(route.request().url())
      return route.fulfill({ path: join(outDir, pathname) })
    })
  }
  const app = await open(countPreloadErrors, { before })

  const scripts = []
  const pending = new Set()
  app.page.on('request', (request) => {
    if (!request.url().includes('/assets/')) return
    scripts.push(request.url())
    pending.add(request)
  })
  app.page.on('requestfinished', (request) => pending.delete(request))
  app.page.on('requestfailed', (request) => pending.delete(request))

  return {
    ...app,
    scripts,
    /** Waits for what the field fetches at mount, too. */
    async mount(props) {
      await app.page.evaluate((given) => window.mount(given), props)
      await app.page.evaluate(() => new Promise(requestAnimationFrame))
      await expect.poll(() => pending.size).toBe(0)
    },
    /** Removes the old scripts from the server. */
    deploy() {
      isDeployed = true
    },
    preloadErrors: () => app.page.evaluate(() => window.preloadErrors),
  }
}

/** Adds that many small files of different content. */
function addSmallFiles(app, count) {
  return app.page.evaluate((length) => {
    const names = Array.from({ length }, (_, index) => `${index} of ${length}.txt`)
    window.upload.value.add(names.map((name) => new File([name], name)))
  }, count)
}

test('a default field fetches no code, whatever it is given', async ({ open }) => {
  const app = await openPage(open)
  app.deploy()
  await app.mount({ multiple: true })

  const first = makeFile('first.bin', 300_000)
  await app.pick(first)
  await app.expectStored((await app.uploaded())[0], first)

  await app.pick(makeFile('copy.bin', first.bytes))
  await app.dialog.getByRole('button', { name: 'Skip', exact: true }).click()
  await app.until('success')

  await addSmallFiles(app, 60)
  await expect.poll(app.model).toHaveLength(61)
  expect(app.server.steps('send').length).toBeGreaterThan(0)

  await addSmallFiles(app, 45)
  await app.page.getByText('106 of 106 uploaded').waitFor()
  expect(await app.rows().count()).toBeLessThan(100)

  await app.page.evaluate(() => {
    window.state.props.directory = true
  })
  const folder = join(tempFolder(), 'folder')
  makeFile('inside.txt', 'inside', folder)
  await app.drop(folder)
  await expect.poll(app.model).toHaveLength(107)

  // A body that has to be examined before it counts as a success.
  app.server.intercept = (req, res) => reply(req, res, 200, { status: 'ok', url: '/a' })
  await app.page.evaluate(() => {
    window.state.props.action = undefined
    window.state.props.transport = window.lib.singleRequestTransport({ url: '/plain' })
  })
  await addSmallFiles(app, 1)
  await expect.poll(async () => (await app.model())[107]?.url).toBe('/a')
  expect(app.server.requests.filter(({ url }) => url === '/plain')).toHaveLength(1)

  expect(app.scripts).toEqual([])
  expect(await app.preloadErrors()).toBe(0)
})

const GALLERY = {
  multiple: true,
  listType: 'picture-card',
  accept: 'image/*',
  sortable: true,
  hashAlgorithm: 'sha256',
}
const namesOf = async (app) => (await app.model()).map(({ name }) => name)

test('what other props need is fetched at mount, and outlasts a deploy', async ({ open }) => {
  const app = await openPage(open)
  await app.mount(GALLERY)
  expect(app.scripts.splice(0)).not.toEqual([])
  app.deploy()

  await app.pick(picture('a.svg', 8), picture('b.svg', 9), makeFile('c.unknown', 5))
  await app.until('success', 'success', 'error')
  expect(await app.failed()).toMatchObject({ name: 'c.unknown', code: 'type' })

  const { x, y } = await app.rows().first().boundingBox()
  const next = await app.rows().nth(1).boundingBox()
  await app.page.mouse.move(x + 70, y + 70)
  await app.page.mouse.down()
  await expect
    .poll(async () => {
      await app.page.mouse.move(next.x + 70 + Math.random() * 10, y + 70)
      return app.rows().nth(1).getAttribute('class')
    })
    .toContain('is-moving')
  await app.page.mouse.up()
  await expect.poll(() => namesOf(app)).toEqual(['b.svg', 'a.svg'])

  await app.page.getByRole('button', { name: 'Preview b.svg' }).press('Enter')
  await app.page.getByRole('dialog', { name: 'Preview b.svg' }).waitFor()

  expect(app.scripts).toEqual([])
  expect(await app.preloadErrors()).toBe(0)
})

test('if the fetch at mount fails, files upload where they can, and nothing is fetched again', async ({
  open,
}) => {
  const app = await openPage(open)
  app.deploy()
  await app.mount(GALLERY)
  const failures = app.scripts.splice(0).length
  await expect.poll(app.preloadErrors).toBeGreaterThan(0)

  // Only the table of media types could tell what the last one is.
  await app.pick(picture('a.svg', 8), picture('b.svg', 9), makeFile('c.unknown', 5))
  await app.until('success', 'success', 'error')
  expect((await app.failed()).message).toBe(en.errorReload.replace('{name}', 'c.unknown'))

  await app.page.getByRole('button', { name: 'Move a.svg', exact: true }).press('ArrowRight')
  await expect.poll(() => namesOf(app)).toEqual(['b.svg', 'a.svg'])

  expect(app.scripts).toEqual([])
  expect(await app.preloadErrors()).toBeLessThanOrEqual(failures)
})

test('without the code for its panel, a small round card still has its buttons', async ({ open }) => {
  const app = await openPage(open)
  app.deploy()
  const style = '--chunked-upload-card-size: 40px; --chunked-upload-card-radius: 50%'
  await app.mount({ listType: 'picture-card', multiple: true, style })
  await app.pick(picture('a.svg', 8))
  await app.until('success')

  await app.page.locator('.is-compact .chunked-upload__row').hover()
  await app.page.getByRole('link', { name: 'Download a.svg' }).hover()
  await app.page.getByRole('button', { name: 'Remove a.svg' }).click()
  await expect.poll(() => namesOf(app)).toEqual([])
})

test('the code that saves rows is fetched at mount, and without it files still upload', async ({ open }) => {
  const app = await openPage(open)
  app.deploy()
  await app.mount({ restoreKey: 'order:1' })
  expect(app.scripts.splice(0)).not.toEqual([])

  await app.page.evaluate(() => Object.assign(window.state.props, { restoreKey: 'order:2' }))
  const file = makeFile('a.bin', 5)
  await app.pick(file)
  await app.expectStored(await app.uploaded(), file)
  expect(app.scripts).toEqual([])
})

test('if the hasher for a strict CSP cannot be fetched, the message says to reload', async ({ open }) => {
  const app = await openPage(open, { 'Content-Security-Policy': "script-src 'self'" })
  app.deploy()
  await app.mount({})
  expect(app.scripts.splice(0)).not.toEqual([])

  await app.pick(makeFile('a.bin', 5))
  expect((await app.failed()).message).toBe(en.errorReload.replace('{name}', 'a.bin'))
  expect(app.scripts).toEqual([])
})
