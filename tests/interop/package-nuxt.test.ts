import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile, MiB, tempFolder } from '../support/files'
import { asTested, CHECKOUT, freePort, install, packTarball, run, serve } from '../support/package'
import { watchWorkers } from '../support/workers'

// Nuxt 4 needs a newer Node than this package does.
const NUXT = ['nuxt@3.21.11', '@element-plus/nuxt@1.1.5']

/** The blocks of the manual that start with the name of their file. */
function copyFromManual(app) {
  const [, section] = readFileSync(join(CHECKOUT, 'docs/setup.md'), 'utf8').split('In Nuxt')
  for (const [, name, code] of section.matchAll(/```js\n\/\/ (\S+)\n(.*?)```/gs)) {
    mkdirSync(dirname(join(app, name)), { recursive: true })
    writeFileSync(join(app, name), code)
  }
}

test(
  'a Nuxt app, set up as the manual says, builds, renders on the server and uploads',
  { timeout: 900_000 },
  async ({ browser }) => {
    const app = tempFolder()
    cpSync(join(import.meta.dirname, 'package-nuxt'), app, { recursive: true })
    copyFromManual(app)
    await install(app, await packTarball(tempFolder()), asTested('element-plus'), ...NUXT)
    await run(app, 'env', 'NUXT_TELEMETRY_DISABLED=1', 'npx', 'nuxt', 'build')
    writeFileSync(join(app, '.env'), `HOST=127.0.0.1\nPORT=${await freePort()}`)
    const page = await browser.newPage({
      baseURL: await serve(app, '--env-file=.env', '.output/server/index.mjs'),
    })
    const complaints = []
    page.on('pageerror', (error) => complaints.push(error.message))
    page.on('console', (line) => /hydration/i.test(line.text()) && complaints.push(line.text()))
    await page.addInitScript(watchWorkers)

    const html = await (await page.goto('/')).text()
    for (const text of ['click to upload', 'old.txt', 'chunked-upload__zone is-disabled'])
      expect(html).toContain(text)
    await expect.poll(() => page.title()).toBe('Mounted')
    const file = makeFile('a.bin', 6 * MiB)
    await page.locator('input[type=file]').first().setInputFiles(file.path)
    const stored = await page.request.get(await page.locator('output', { hasText: '/' }).textContent())

    expect((await stored.body()).equals(file.bytes)).toBe(true)
    expect(await page.evaluate(() => window.workerHashes)).toEqual([file.hash])
    expect(
      await page
        .locator('.el-upload-dragger')
        .first()
        .evaluate((zone) => getComputedStyle(zone).borderTopStyle),
    ).toBe('dashed')
    expect(complaints).toEqual([])
  },
)
