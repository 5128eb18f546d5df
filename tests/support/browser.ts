import { expect, onTestFinished, test as base } from 'vitest'
import { launchChromium } from '../../scripts/chromium.js'
import { startServer } from './server'

/** `test`, with a Chromium for each file. */
export const test = base.extend({
  browser: [
    // eslint-disable-next-line no-empty-pattern -- Vitest reads a fixture's needs from this pattern
    async ({}, use) => {
      const browser = await launchChromium(['--host-resolver-rules=MAP intranet.test 127.0.0.1'])
      await use(browser)
      await browser.close()
    },
    { scope: 'file' },
  ],

  /**
   * `open(props)` starts a server, opens the harness and mounts the component. For props that are not JSON,
   * give a function, which runs in the page with `arg` and calls `mount` or `mountApp` itself.
   */
  open: async ({ browser }, use) => {
    const context = await browser.newContext({ viewport: { width: 800, height: 700 } })
    context.setDefaultTimeout(30_000)
    const complaints = []
    await use(async (props = {}, { server, url, arg, before, expectsComplaints } = {}) => {
      server ??= await startServer()
      const page = await context.newPage()
      if (!expectsComplaints) {
        page.on('pageerror', (error) => complaints.push(error.stack || error.message))
        page.on(
          'console',
          (message) => /\[Vue warn|ElementPlusError/.test(message.text()) && complaints.push(message.text()),
        )
      }
      page.on('dialog', (dialog) => dialog.accept())
      // Before the server goes, so that the page makes no more requests to it.
      onTestFinished(() => page.close())
      await before?.(page)
      const app = drive(page, server)
      app.load = async (next = props) => {
        await page.goto(url ?? server.url)
        await (typeof next === 'function'
          ? page.evaluate(next, arg)
          : page.evaluate((given) => window.mount(given), next))
      }
      await app.load()
      return app
    })
    await context.close()
    expect(complaints).toEqual([])
  },
})

/** What a user does and sees. `load(props?)` reloads the page and mounts again. */
function drive(page, server) {
  const app = {
    page,
    server,
    dialog: page.getByRole('dialog'),
    rows: (status) => page.locator(status ? `[data-status=${status}]` : '[data-status]'),
    statuses: () => app.rows().evaluateAll((rows) => rows.map((row) => row.dataset.status)),
    model: () => page.evaluate(() => JSON.parse(JSON.stringify(window.state.model))),
    events: (type) => page.evaluate((wanted) => window.events.filter((event) => event.type === wanted), type),
    click: (name) => page.getByRole('button', { name }).first().click(),

    /** Takes files from `makeFile`, or Playwright's `{ name, mimeType, buffer }`. */
    pick: (...files) =>
      page
        .locator('input[type=file]')
        .first()
        .setInputFiles(files.map((file) => file.path ?? file)),

    /** Drops real files and folders, as from a file manager. */
    async drop(...files) {
      const { x, y } = await page.locator('.chunked-upload').first().boundingBox()
      const session = await page.context().newCDPSession(page)
      const data = { items: [], files: files.map((file) => file.path ?? file), dragOperationsMask: 1 }
      for (const type of ['dragEnter', 'dragOver', 'drop']) {
        await session.send('Input.dispatchDragEvent', { type, x: x + 20, y: y + 20, data })
      }
    },

    /** Waits until the rows have exactly these statuses. */
    until: (...statuses) => expect.poll(app.statuses).toEqual(statuses),

    /** Waits for the only row to succeed, and gives `v-model`. Fails at once, with the reason, on an error. */
    async uploaded(timeout = 60_000) {
      await app.rows('success').or(app.rows('error')).first().waitFor({ timeout })
      expect(await app.rows('error').allInnerTexts()).toEqual([])
      return app.model()
    },

    /** Waits for an error, and gives the last `error` event. */
    async failed() {
      await app.rows('error').first().waitFor({ timeout: 60_000 })
      return (await app.events('error')).at(-1)
    },

    /** Checks an entry of `v-model`, and the bytes behind its URL, against a file. */
    async expectStored(entry, file) {
      expect(entry).toMatchObject({ name: file.name, size: file.size, hash: file.hash })
      expect((await server.download(entry.url)).equals(file.bytes), 'stored bytes').toBe(true)
    },
  }
  return app
}
