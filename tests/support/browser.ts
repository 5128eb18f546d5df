import { expect, test as base } from 'vitest'
import { expectStored } from './files'
import { startHome } from './home'
import { launchLeanChromium } from './lean-chromium'
import { offerHome, startServer } from './server'
import { createTabs } from './tabs'

/** `test`, with a Chromium for each worker. */
export const test = base.extend({
  browser: [
    // eslint-disable-next-line no-empty-pattern -- Vitest reads a fixture's needs from this pattern
    async ({}, use) => {
      const browser = await launchLeanChromium(['--host-resolver-rules=MAP intranet.test 127.0.0.1'])
      await use(browser)
      await browser.close()
    },
    { scope: 'worker' },
  ],

  /** What one test hands on to the next. */
  reused: [
    async ({ browser }, use) => {
      const home = await startHome()
      await use({ browser, home, tabs: undefined })
      home.close()
    },
    { scope: 'worker' },
  ],

  /**
   * `open(props)` starts a server, opens the harness and mounts the component. For props that are not JSON,
   * give a function, which runs in the page with `arg` and calls `mount` or `mountApp` itself.
   * Each test starts with empty storage and no cookies, and the pages of one test share them.
   */
  open: async ({ reused, task }, use) => {
    const tabs = reused.tabs ?? (await createTabs(reused.browser, reused.home))
    reused.tabs = undefined
    offerHome(reused.home)
    const complaints = []
    await use(async (props = {}, { server, url, arg, before, expectsComplaints } = {}) => {
      server ??= await startServer()
      // What `before` installs usually lasts, and would cost us the shared tab.
      const page = await (before ? tabs.newPage() : tabs.take())
      if (!expectsComplaints) {
        page.on('pageerror', (error) => complaints.push(error.stack || error.message))
        page.on('console', (message) => {
          if (/\[Vue warn|ElementPlusError/.test(message.text())) complaints.push(message.text())
        })
      }
      page.on('dialog', (dialog) => dialog.accept())
      await before?.(page)
      const app = drive(page, server, tabs)
      app.load = async (next = props) => {
        await page.goto(url ?? server.url)
        await (typeof next === 'function'
          ? page.evaluate(next, arg)
          : page.evaluate((given) => window.mount(given), next))
      }
      await app.load()
      return app
    })
    offerHome(undefined)
    // This runs before the servers stop. A test that has failed may still be driving its pages.
    const isReusable = task.result?.state !== 'fail' && (await tabs.reset().catch(() => false))
    if (isReusable) reused.tabs = tabs
    else await tabs.close()
    expect(complaints).toEqual([])
  },
})

/** What a user does and sees. `load(props?)` reloads the page and mounts again. */
function drive(page, server, tabs) {
  // Playwright's own `waitFor` soon looks only twice a second.
  const appears = (selector, timeout) =>
    expect.poll(() => page.locator(selector).first().isVisible(), { timeout, message: selector }).toBe(true)

  const app = {
    page,
    server,
    dialog: page.getByRole('dialog'),
    rows: (status) => page.locator(status ? `[data-status=${status}]` : '[data-status]'),
    statuses: () => app.rows().evaluateAll((rows) => rows.map((row) => row.dataset.status)),
    model: () => page.evaluate(() => JSON.parse(JSON.stringify(window.state.model))),
    events: (type) => page.evaluate((wanted) => window.events.filter((event) => event.type === wanted), type),
    errorText: () => app.rows('error').innerText(),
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
      const session = await tabs.newCDPSession(page)
      const data = { items: [], files: files.map((file) => file.path ?? file), dragOperationsMask: 1 }
      for (const type of ['dragEnter', 'dragOver', 'drop']) {
        await session.send('Input.dispatchDragEvent', { type, x: x + 20, y: y + 20, data })
      }
      await session.detach()
    },

    /** Waits until the rows have exactly these statuses. */
    until: (...statuses) => expect.poll(app.statuses).toEqual(statuses),

    /** Waits for the only row to succeed, and gives `v-model`. Fails at once, with the reason, on an error. */
    async uploaded(timeout = 60_000) {
      await appears('[data-status=success], [data-status=error]', timeout)
      expect(await app.rows('error').allInnerTexts()).toEqual([])
      return app.model()
    },

    /** Waits for an error, and gives the last `error` event. */
    async failed() {
      await appears('[data-status=error]', 60_000)
      return (await app.events('error')).at(-1)
    },

    expectStored: (entry, file) => expectStored(server, entry, file),
  }
  return app
}

/** The point in the middle of an element. */
export async function middleOf(locator) {
  const { x, y, width, height } = await locator.boundingBox()
  return { x: x + width / 2, y: y + height / 2 }
}
