import { readFileSync } from 'node:fs'
import { extname, join } from 'node:path'
import { expect } from 'vitest'
import { test } from './browser'
import { makeFile, MiB, tempFolder } from './files'
import { run } from './package'
import { startServer } from './server'

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' }

/** The tests of the form in `package-app/plain`, on whichever versions are installed in `folder`. */
export function testPlainPages(folder) {
  async function openForm(open, name, props = {}) {
    const before = (page) =>
      page.route(/\/(plain|node_modules)\//, (route) => {
        const { pathname } = new URL(route.request().url())
        return route.fulfill({
          body: readFileSync(join(folder, pathname)),
          contentType: TYPES[extname(pathname)],
        })
      })
    const server = await startServer()
    const url = `${server.url}/plain/${name}.html`
    const app = await open(
      (given) => {
        window.app.props = given
      },
      { server, url, before, arg: props },
    )
    const urls = () => app.page.evaluate(() => [...window.app.model.urls])
    async function expectStored(...files) {
      await expect.poll(urls).toHaveLength(files.length)
      for (const [index, url] of (await urls()).entries())
        expect((await server.download(url)).equals(files[index].bytes)).toBe(true)
    }
    return { ...app, expectStored }
  }

  test('from a script tag, an upload outlasts renders of its parent, and blocks the form', async ({
    open,
  }) => {
    const app = await openForm(open, 'script-tag')
    const isValid = () => app.page.evaluate(() => window.app.form.validate(() => undefined))
    const file = makeFile('a.bin', 3 * MiB)
    const release = app.server.hold(({ offset }) => offset === MiB)
    await app.pick(file)
    await expect.poll(() => app.server.steps('chunk').length).toBe(2)
    for (const renders of [1, 2, 3]) {
      await app.page.evaluate((count) => {
        window.app.renders = count
      }, renders)
      await app.page.locator(`[data-renders="${renders}"]`).waitFor()
    }
    expect(await isValid()).toBe(false)
    await app.page.locator('.el-form-item__error').waitFor()
    expect(await app.statuses()).toEqual(['uploading'])

    release()
    await app.expectStored(file)
    expect(app.server.bytesSent()).toBe(file.size)
    await app.page.locator('.el-form-item__error').waitFor({ state: 'detached' })
    expect(await isValid()).toBe(true)
  })

  test('a reset of the form, or of the item, stops the uploads', async ({ open }) => {
    const app = await openForm(open, 'script-tag')
    app.server.hold(({ step }) => step === 'chunk')
    const resets = [() => window.app.form.resetFields(), () => window.app.item.resetField()]
    for (const [index, reset] of resets.entries()) {
      await app.pick(makeFile(`${index}.bin`, 5))
      await expect.poll(() => app.server.steps('chunk').length).toBe(index + 1)
      await app.page.evaluate(reset)
      await app.until()
      await expect.poll(() => app.server.steps('discard').length).toBe(index + 1)
    }
  })

  test("takes a folder, and closes its question about a duplicate but not the app's own box", async ({
    open,
  }) => {
    const app = await openForm(open, 'script-tag', { directory: true })
    const path = tempFolder()
    const [file] = ['a.txt', 'inner/b.txt'].map((name) => makeFile(name, 'same', path))
    await app.page.evaluate(() => void window.ElementPlus.ElMessageBox.alert('Its own'))
    await app.pick({ path })
    const question = app.page.locator('.chunked-upload-question')
    await question.waitFor()
    await app.expectStored(file)
    await app.page.evaluate(() => window.app.upload.tasks.find(({ result }) => !result).cancel())
    await question.waitFor({ state: 'detached' })
    expect(await app.dialog.allInnerTexts()).toEqual([expect.stringContaining('Its own')])
  })

  test('bundled by esbuild into one file, it uploads and shows a thumbnail', async ({ open }) => {
    const flags = ['--bundle', '--outdir=plain/built', '--alias:vue=vue/dist/vue.esm-browser.js']
    await run(folder, 'npx', 'esbuild', 'plain/esbuild.js', ...flags)
    const app = await openForm(open, 'esbuild', { listType: 'picture' })
    const file = makeFile('a.svg', '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')
    await app.pick(file)
    await app.expectStored(file)
    await app.rows('success').locator('img').waitFor()
  })
}
