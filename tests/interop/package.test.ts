import { Linter } from 'eslint'
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { runInNewContext } from 'node:vm'
import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest'
import { browserFloor } from '../../scripts/browser-floor.js'
import * as locales from '../../src/locales'
import { test } from '../support/browser'
import { bundleOf, gzipped } from '../support/bundle'
import { makeFile, MiB } from '../support/files'
import {
  asTested,
  CHECKOUT,
  gitUrl,
  install,
  lowest,
  manifest,
  packTarball,
  run,
  serve,
  VITE,
} from '../support/package'
import { testPlainPages } from '../support/plain-pages'

const INSTALL_MS = 600_000
const TOOLS = [
  ...['vite', '@vitejs/plugin-vue', 'typescript', 'vue-tsc', '@types/node'].map(asTested),
  ...['esbuild@0.28.2', 'unplugin-vue-components@32.1.0'],
]
const SHARED = ['vue', 'element-plus', 'axios', '@element-plus/icons-vue']
const PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'

const EXPORTS = [
  ...['ChunkedUpload', 'useChunkedUpload', 'useFileHash', 'useSubmissionGuard', 'UploadError'],
  ...['createUploadManager', 'useUploadManager', 'UploadPanel'],
  ...['defineTransport', 'nativeTransport', 'tusTransport', 's3Transport'],
  ...['simpleUploaderTransport', 'webUploaderTransport', 'singleRequestTransport'],
  ...['hashFile', 'hashSubmission', 'sameContent'],
  ...['en', 'zhCn', 'zhTw', 'ja', 'ko', 'de', 'fr', 'es', 'ptBr', 'ru'],
]

const node = (app, code) => run(app, 'node', '--input-type=module', '--eval', code)

const root = mkdtempSync(join(tmpdir(), 'package-'))
let tarball
beforeAll(async () => {
  tarball = await packTarball(join(root, 'packed'))
}, INSTALL_MS)
afterAll(() => rmSync(root, { recursive: true, force: true }))

/** Starts the app's Vite on an empty store, and gives `visit(path)`. Any warning in a page fails the test. */
async function start(browser, app, command) {
  rmSync(join(app, 'uploads'), { recursive: true, force: true })
  const origin = await serve(app, VITE, command, '--port', '0')
  const page = await browser.newPage({ baseURL: origin })
  const complaints = []
  page.on('pageerror', (error) => complaints.push(error.message))
  page.on('console', (line) => ['warning', 'error'].includes(line.type()) && complaints.push(line.text()))
  onTestFinished(async () => {
    await page.close()
    expect(complaints).toEqual([])
  })
  return page
}

async function visit(page, path) {
  await page.goto(path)
  await page.getByText(locales.de.selectFile).waitFor()
}

const pick = (page, ...files) =>
  page
    .locator('input[type=file]')
    .first()
    .setInputFiles(files.map(({ path }) => path))

async function expectUpload(page, name) {
  const file = makeFile(name, 6 * MiB)
  const entry = async () => JSON.parse(await page.locator('output').textContent()).at(-1)
  await pick(page, file)
  await expect.poll(entry).toMatchObject({ name, hash: file.hash })
  const stored = await page.request.get((await entry()).url)
  expect((await stored.body()).equals(file.bytes)).toBe(true)
}

/** Runs in the page: each computed style of each visible element, once nothing moves. */
async function computedStyles() {
  while (document.querySelector('[class*=-enter-], [class*=-leave-]'))
    await new Promise(requestAnimationFrame)
  await Promise.allSettled(document.getAnimations().map(({ finished }) => finished))
  const shown = [...document.body.querySelectorAll('*')].filter((element) => element.checkVisibility())
  return shown.flatMap((element, index) => {
    const style = getComputedStyle(element)
    const names = [...style].filter((name) => !name.startsWith('--'))
    return names.map((name) => `${index} .${element.getAttribute('class')} ${name}: ${style[name]}`)
  })
}

/** The styles with a progress bar, the question about a duplicate and the image viewer on the page. */
async function looksOf(page, path) {
  await visit(page, path)
  await page.route('**/api/upload/**', () => undefined)
  await pick(page, makeFile('a.svg', PICTURE), makeFile('b.svg', PICTURE))
  await page.getByRole('dialog').getByText('Do the same').waitFor()
  await page.getByRole('button', { name: 'Preview a.svg' }).dispatchEvent('click')
  await page.locator('.el-image-viewer__img[src]').waitFor()
  await page.locator('[data-status=uploading]').waitFor()
  return page.evaluate(computedStyles)
}

describe.for([
  ['from the tarball', 'current', async () => [tarball, ...SHARED.map(asTested)]],
  [
    'from a git URL, with the lowest versions',
    'lowest',
    async () => [await gitUrl(join(root, 'git')), ...SHARED.map(lowest)],
  ],
])('a fresh Vite app that installs %s', ([, name, packages]) => {
  const app = join(root, name)
  beforeAll(async () => {
    cpSync(join(import.meta.dirname, 'package-app'), app, { recursive: true })
    await install(app, '--save-exact', ...(await packages()), ...TOOLS)
    // `useTemplateRef` came with Vue 3.5.
    if (name === 'lowest') rmSync(join(app, 'types/TemplateRef.vue'))
  }, INSTALL_MS)

  test('gets exactly the public names', async () => {
    const code = `console.log(Object.keys(await import('${manifest.name}')).join(' '))`
    expect((await node(app, code)).trim().split(' ')).toEqual(EXPORTS.toSorted())
  })

  test("uses the app's own axios and icons", () => {
    for (const shared of SHARED)
      expect(existsSync(join(app, 'node_modules', manifest.name, 'node_modules', shared)), shared).toBe(false)
  })

  test('type-checks, and a wrong prop, slot, v-model or ref does not', { timeout: INSTALL_MS }, async () => {
    for (const project of ['.', 'types/defaults'])
      expect(await run(app, 'node', 'node_modules/vue-tsc/bin/vue-tsc.js', '-p', project)).toBe('')
  })

  test('builds and uploads, and looks the same with Element Plus whole and on demand', async ({
    browser,
  }) => {
    expect(await run(app, 'node', VITE, 'build')).not.toContain(manifest.name)
    const page = await start(browser, app, 'preview')
    for (const path of ['whole.html', 'on-demand.html']) {
      await visit(page, path)
      await expectUpload(page, `${path}.bin`)
    }
    await page.goto('auto-import.html')
    await expectUpload(page, 'resolved.bin')
    const styleOf = (selector) =>
      page.locator(selector).evaluate((element) => ({ ...getComputedStyle(element) }))
    expect(await styleOf('.el-upload-dragger')).toMatchObject({ borderTopStyle: 'dashed' })
    expect(await styleOf('.chunked-upload__announcer')).toMatchObject({ position: 'absolute' })

    await page.goto('manager.html')
    await expectUpload(page, 'managed.bin')
    await page.locator('.chunked-upload-panel').getByText('Row 1 for Reports').waitFor()
    expect(await styleOf('.chunked-upload-panel')).toMatchObject({ position: 'fixed' })

    const whole = new Set(await looksOf(page, 'whole.html'))
    const onDemand = await looksOf(page, 'on-demand.html')
    expect(onDemand.filter((style) => !whole.has(style))).toEqual([])
    expect(onDemand.length).toBe(whole.size)
  })

  test('uploads under vite dev, and after rendering on the server and hydrating', async ({ browser }) => {
    const page = await start(browser, app, 'dev')
    await visit(page, 'on-demand.html')
    await expectUpload(page, 'dev.bin')

    const html = await (await page.request.get('rendered')).text()
    for (const text of ['click to upload', 'old.txt', '1.5 KB']) expect(html).toContain(text)
    await visit(page, 'rendered')
    await expectUpload(page, 'hydrated.bin')
  })

  testPlainPages(app)
})

describe('the package', () => {
  const app = join(root, 'bare')
  beforeAll(() => install(app, '--legacy-peer-deps', tarball), INSTALL_MS)

  test('passes publint and attw', async () => {
    expect(await run(CHECKOUT, 'npx', 'publint', '--strict', tarball)).toContain('All good')
    // The package is ES modules only.
    const attw = [
      'attw',
      tarball,
      '--ignore-rules',
      'cjs-resolves-to-esm',
      '--exclude-entrypoints',
      'style.css',
    ]
    expect(await run(CHECKOUT, 'npx', ...attw)).toContain('No problems found')
  })

  test('has a server entry that loads with neither Vue nor the AWS SDK', async () => {
    const loaded = await node(
      app,
      `
      const keysOf = (name) => import(name).then(Object.keys, ({ code }) => code)
      const names = ['vue', '@aws-sdk/client-s3', '${manifest.name}/server']
      console.log(JSON.stringify(await Promise.all(names.map(keysOf))))`,
    )
    const missing = 'ERR_MODULE_NOT_FOUND'
    expect(JSON.parse(loaded)).toEqual([
      missing,
      missing,
      ['UploadError', 'createUploadHandler', 'hashSubmission'],
    ])
  })

  // deploys.test.ts shows that a default field fetches no other code.
  test('costs at most 70 kB gzipped beside axios, without the manager, or unused transports and locales', async ({
    annotate,
  }) => {
    const sizeOf = ({ scripts, css }) => [...scripts, css].reduce((sum, text) => sum + gzipped(text), 0)
    const besideAxios = await bundleOf(app, 'ChunkedUpload', ['axios'])
    const withAxios = await bundleOf(app, 'ChunkedUpload')
    await annotate(`${sizeOf(besideAxios)} bytes beside axios, and ${sizeOf(withAxios)} with it`)
    expect(sizeOf(besideAxios)).toBeLessThanOrEqual(70_000)

    const { scripts, modules } = withAxios
    const code = scripts.join('\n')
    expect(code).toContain('new Worker')
    for (const part of ['node_modules/axios/', 'hashing/workers/md5.js', 'core/request/index.js'])
      expect(modules).toContainEqual(expect.stringContaining(part))
    expect(modules.filter((path) => path.includes('/manager/'))).toEqual([])
    expect(code + withAxios.css).not.toContain('chunked-upload-panel')
    const bundled = Object.keys(locales).filter((name) => code.includes(locales[name].errorMerge))
    expect(bundled.sort()).toEqual(['en', 'zhCn'])
    const transports = modules.flatMap((path) => /transports\/([\w-]+)/.exec(path)?.[1] ?? [])
    expect(new Set(transports)).toEqual(
      new Set(['body-sender', 'groups', 'handler-api', 'native', 'native-notes']),
    )
  })

  test('ships no syntax that the oldest browsers lack in its workers and its script', () => {
    const dist = join(app, 'node_modules', manifest.name, 'dist')
    const workers = ['md5', 'sha256'].map((name) => {
      const [, literal] = /jsContent = (.*);/.exec(
        readFileSync(join(dist, `hashing/workers/${name}.js`), 'utf8'),
      )
      return runInNewContext(literal)
    })
    // Methods are left to the test in which they are deleted, since libraries look for newer ones before they use them.
    const rules = { 'es-x/no-regexp-lookbehind-assertions': 'error' }
    const config = { plugins: browserFloor.plugins, rules, languageOptions: { ecmaVersion: 2021 } }
    for (const code of [...workers, readFileSync(join(dist, 'index.global.js'), 'utf8')])
      expect(new Linter().verify(code, config)).toEqual([])
  })

  test('names no registry in its lock file', () => {
    expect(readFileSync(join(CHECKOUT, 'package-lock.json'), 'utf8')).not.toContain('"resolved"')
  })
})
