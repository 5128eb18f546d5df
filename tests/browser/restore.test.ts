import { utimesSync } from 'node:fs'
import { expect } from 'vitest'
import { test } from '../support/browser'
import { KiB, makeFile, MiB } from '../support/files'
import { savedEntries } from '../support/saved-rows'
import { startServer } from '../support/server'

const PROPS = { restoreKey: 'ann:order:1', multiple: true, chunkSize: 100 * KiB }

/** The keys in the database, by kind. */
async function savedIn(app) {
  const entries = await savedEntries(app)
  return entries.map(({ isCopy, isFinished, status }) => {
    if (isCopy) return 'copy'
    return isFinished ? 'finished' : status
  })
}

async function interrupted(app, files, saved) {
  app.server.hold(({ offset }) => offset > 0)
  await app.pick(...files)
  await expect.poll(() => savedIn(app)).toEqual(saved)
  await expect
    .poll(() => app.server.steps('chunk').filter(({ offset }) => offset > 0))
    .toHaveLength(files.length)
}

async function reload(app, props) {
  await app.page.goto('about:blank')
  app.server.intercept = undefined
  app.server.requests.length = 0
  await app.load(props)
}

test.for([
  ['with locks', (server) => server.url],
  ['on plain http', (server) => server.url.replace('127.0.0.1', 'intranet.test')],
])(
  '%s, small files come back by themselves, in one tab, for their own folder',
  { tags: ['slow'] },
  async ([, urlOf], { open }) => {
    const server = await startServer({ onComplete: ({ data }) => data })
    const options = { server, url: urlOf(server) }
    const app = await open({ ...PROPS, data: { folder: 1, token: 'old' } }, options)
    const files = ['a', 'b', 'c'].map((name) => makeFile(name, 300 * KiB))
    await interrupted(app, files, ['copy', 'copy', 'copy', 'queued', 'queued', 'queued'])
    await app.click('Pause b')
    await app.click('Cancel c')
    await expect.poll(() => savedIn(app)).toEqual(['copy', 'copy', 'queued', 'paused'])

    const other = await open(PROPS, options)
    await other.page.waitForTimeout(1500)
    expect(await other.statuses()).toEqual([])
    await other.page.close()

    await reload(app, { ...PROPS, data: { folder: 2, token: 'new' } })
    await app.until('success', 'paused')
    await app.click('Resume b')
    await app.until('success', 'success')
    for (const [n, entry] of (await app.model()).entries()) {
      await app.expectStored(entry, files[n])
      expect(entry.response.result).toEqual({ folder: 1, token: 'new' })
    }
    expect(server.bytesSent()).toBe(400 * KiB)
    await expect.poll(() => savedIn(app)).toEqual(['finished', 'finished'])
    await app.page.evaluate(() => window.upload.value.clear())
    await expect.poll(() => savedIn(app)).toEqual([])
  },
)

test(
  'a large file shows its progress and asks to be picked, and no other is taken for it',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ ...PROPS, chunkSize: 6 * MiB, duplicate: 'allow' })
    const file = makeFile('film.mov', 12 * MiB)
    const lookalike = makeFile('film.mov', Buffer.from(file.bytes).fill(1, 0, 9))
    for (const { path } of [file, lookalike]) utimesSync(path, 1000, 1000)
    await interrupted(app, [file], ['queued'])
    await reload(app)
    await app.until('paused')
    expect(await app.rows().innerText()).toMatch(/film.mov[^]*[1-9][\d.]* MB \/ 12 MB[^]*Pick the file again/)

    await app.pick(lookalike)
    await app.until('paused', 'success')
    app.server.requests.length = 0
    const [chooser] = await Promise.all([app.page.waitForEvent('filechooser'), app.click('Resume film.mov')])
    await chooser.setFiles(file.path)
    await app.until('success', 'success')
    await app.expectStored((await app.model())[0], file)
    expect(app.server.bytesSent()).toBe(6 * MiB)
  },
)

test('a large file with a handle goes on with one click', { tags: ['slow'] }, async ({ open }) => {
  const app = await open({ ...PROPS, chunkSize: 6 * MiB })
  const file = makeFile('film.mov', 12 * MiB)
  app.server.hold(({ offset }) => offset > 0)
  await app.page.route('**/film', (route) => route.fulfill({ body: file.bytes }))
  // The system's picker cannot be driven, so this one gives a file of the origin's own.
  await app.page.evaluate(async () => {
    const handle = await (await navigator.storage.getDirectory()).getFileHandle('film.mov', { create: true })
    await (await fetch('/film')).body.pipeTo(await handle.createWritable())
    window.showOpenFilePicker = async () => [handle]
  })
  await expect
    .poll(async () => {
      await app.page.getByText('click to upload').click()
      return app.statuses()
    })
    .toHaveLength(1)
  await expect.poll(() => app.server.steps('chunk').length).toBe(2)
  await expect.poll(() => savedIn(app)).toEqual(['queued'])
  await reload(app)
  await app.click('Resume film.mov')
  await app.expectStored((await app.uploaded())[0], file)
  expect(app.server.bytesSent()).toBe(6 * MiB)
})

test(
  'finished files that the form does not have come back only if the person agrees',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(PROPS)
    const files = ['saved', 'unsaved'].map((name) => makeFile(name, 5))
    await app.pick(...files)
    await expect.poll(() => savedIn(app)).toEqual(['finished', 'finished'])
    const [saved, unsaved] = await app.model()

    await reload(app)
    // The record arrives after the form is shown.
    await app.page.evaluate((entry) => {
      window.state.model = [entry]
    }, saved)
    await app.dialog.getByText('not saved with the form: unsaved').waitFor()
    expect(await app.model()).toEqual([saved])
    await app.click('Add back')
    await expect.poll(app.model).toEqual([saved, unsaved])
    await expect.poll(() => savedIn(app)).toEqual(['finished'])

    await reload(app)
    await app.click('Leave out')
    await expect.poll(() => savedIn(app)).toEqual([])
    expect(await app.model()).toEqual([])
  },
)

test('rows stay with their key, and expire', { tags: ['slow'] }, async ({ open }) => {
  const app = await open(PROPS)
  const setKey = (key) =>
    app.page.evaluate((key) => {
      window.state.props.restoreKey = key
    }, key)
  await interrupted(app, [makeFile('a', 300 * KiB)], ['copy', 'queued'])
  await setKey('ann:order:2')
  await app.page.getByText('another record was opened: a').first().waitFor()
  await app.until()
  await setKey(PROPS.restoreKey)
  await app.until('uploading')

  await app.page.goto('about:blank')
  await app.page.clock.install({ time: Date.now() + 8 * 24 * 3_600_000 })
  await reload(app)
  await expect.poll(() => savedIn(app)).toEqual([])
  expect(await app.statuses()).toEqual([])
})

test('a row of version 1 comes back', async ({ open }) => {
  const app = await open({ multiple: true })
  await app.page.evaluate(async () => {
    const opening = indexedDB.open('chunked-upload-v1')
    opening.onupgradeneeded = () => {
      const rows = opening.result.createObjectStore('rows')
      const row = {
        id: '1',
        key: 'k',
        holder: 'gone',
        savedAt: Date.now(),
        name: 'a.txt',
        size: 3,
        path: 'p/a.txt',
      }
      const rest = {
        lastModified: 1,
        fingerprint: '',
        loaded: 0,
        status: 'queued',
        server: 'native /api/upload',
      }
      rows.put({ ...row, ...rest, fields: {} }, 'row 1')
      rows.put(new File(['abc'], 'a.txt'), 'copy 1 3')
    }
    await new Promise((resolve) => {
      opening.onsuccess = resolve
    })
    window.state.props.restoreKey = 'k'
  })
  const [entry] = await app.uploaded()
  await app.expectStored(entry, makeFile('a.txt', 'abc'))
  expect(entry.path).toBe('p/a.txt')
})

test.for([
  ['blocked', () => Object.defineProperty(window, 'indexedDB', { get: () => JSON.parse('denied') })],
  [
    'full',
    () => {
      IDBObjectStore.prototype.put = function () {
        this.transaction.abort()
      }
    },
  ],
])('storage that is %s stops no upload', { tags: ['slow'] }, async ([, spoil], { open }) => {
  const app = await open(PROPS, { before: (page) => page.addInitScript(spoil) })
  const file = makeFile('a', 300 * KiB)
  await app.pick(file)
  await app.expectStored((await app.uploaded())[0], file)
})

test(
  'a large file that is picked again passes transform and the checks',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(() =>
      window.mount({ restoreKey: 'k', maxSize: '2MB', transform: () => new Promise(() => {}) }),
    )
    const photo = makeFile('photo.jpg', 11 * MiB)
    await app.pick(photo)
    await expect.poll(() => savedIn(app)).toEqual(['queued'])
    await reload(app, () =>
      window.mount({ restoreKey: 'k', maxSize: '2MB', transform: () => new Blob(['small']) }),
    )
    await app.until('paused')
    await app.pick(photo)
    await app.expectStored(await app.uploaded(), makeFile('photo.jpg', 'small'))

    await reload(app, { restoreKey: 'other', autoUpload: false })
    await app.pick(photo)
    await expect.poll(() => savedIn(app)).toContain('ready')
    await reload(app, { restoreKey: 'other', maxSize: '2MB' })
    await app.until('paused')
    await app.pick(photo)
    expect([(await app.failed()).code, app.server.requests]).toEqual(['too-large', []])
  },
)

/** Runs in the page: a dialog whose key is set before its `order` arrives. */
function mountDialog(props = '') {
  const { state, upload, Vue } = window
  Object.assign(state, { key: 'order:1', order: { id: 1, files: [] } })
  window.form = Vue.ref()
  window.mountApp({
    setup: () => ({ state, upload, form: window.form }),
    template: `
      <el-form v-if="state.shown" ref="form" :model="state.order">
        <el-form-item prop="files">
          <ChunkedUpload ref="upload" v-model="state.order.files" :restore-key="state.key" action="/api/upload"
            multiple chunk-size="100KB" ${props} />
        </el-form-item>
      </el-form>`,
  })
}

const setState = (app, changes) =>
  app.page.evaluate((given) => void Object.assign(window.state, given), changes)

test("the last order's files are not offered to the next, whose data comes late", async ({ open }) => {
  const app = await open(mountDialog)
  await app.pick(makeFile('of order 1', 5))
  await expect.poll(() => savedIn(app)).toEqual(['finished'])
  await setState(app, { key: 'order:2' })
  await app.page.waitForTimeout(300)
  expect(await savedIn(app)).toEqual([])
  await setState(app, { order: { id: 2, files: [] } })
  await app.until()
  // Only a saved row can be offered.
  expect(await savedIn(app)).toEqual([])
})

test.for([
  ['without record-key', ''],
  ['with a record-key that changes before the data', ':record-key="state.key"'],
])(
  "%s, an order's rows come back into that order, not into the one that is still shown",
  async ([, props], { open }) => {
    const app = await open(mountDialog, { arg: props })
    const file = makeFile('of order 1', 300 * KiB)
    await interrupted(app, [file], ['copy', 'queued'])
    await setState(app, { key: 'order:2', order: { id: 2, files: [] } })
    await app.until()
    app.server.intercept = undefined
    await setState(app, { key: 'order:1' })
    await app.page.waitForTimeout(300)
    expect(await app.statuses()).toEqual([])
    await setState(app, { order: { id: 1, files: [] } })
    await app.until('success')
    await app.expectStored(await app.page.evaluate(() => window.state.order.files[0]), file)
    expect(await app.page.locator('.chunked-upload__notice').count()).toBe(0)
    expect(await app.page.evaluate(async () => (await window.upload.value.submit()).stopped)).toEqual([])
  },
)

test.for(['clear', 'resetFields'])(
  'files stay gone after %s(), even if the dialog closes at once',
  async (how, { open }) => {
    const app = await open(mountDialog)
    await interrupted(app, [makeFile('a', 300 * KiB)], ['copy', 'queued'])
    await app.page.evaluate((method) => {
      const owner = method === 'clear' ? window.upload : window.form
      owner.value[method]()
      window.state.shown = false
    }, how)
    await expect.poll(() => savedIn(app)).toEqual([])
  },
)

test('files stay gone after a reset that comes soon after a restore', async ({ open }) => {
  const app = await open(mountDialog)
  await interrupted(app, [makeFile('a', 300 * KiB)], ['copy', 'queued'])
  await app.load()
  await app.until('uploading')
  await app.page.evaluate(() => window.form.value.resetFields())
  await expect.poll(() => savedIn(app)).toEqual([])
  await expect.poll(app.server.partialFiles).toEqual([])
  expect(await app.statuses()).toEqual([])
})

test('rows return once a form that is disabled while it loads is enabled', async ({ open }) => {
  const app = await open(PROPS)
  const file = makeFile('a', 300 * KiB)
  await interrupted(app, [file], ['copy', 'queued'])
  await reload(app, { ...PROPS, disabled: true })
  await app.page.waitForTimeout(500)
  expect(await app.statuses()).toEqual([])
  await app.page.evaluate(() => void Object.assign(window.state.props, { disabled: false }))
  await app.expectStored((await app.uploaded())[0], file)
})

test(
  'a restored file that finishes before the record has loaded is offered again',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(PROPS)
    const file = makeFile('a', 300 * KiB)
    await interrupted(app, [file], ['copy', 'queued'])
    await reload(app)
    await app.uploaded()
    await setState(app, { model: [] })
    await app.click('Add back')
    await app.expectStored((await app.uploaded())[0], file)
  },
)

test(
  'a restored draft that finishes in a blank form is kept when another order loads there',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(mountDialog)
    await interrupted(app, [makeFile('a', 300 * KiB)], ['copy', 'queued'])
    await reload(app, mountDialog)
    await expect.poll(() => savedIn(app)).toEqual(['finished'])
    await setState(app, { key: 'order:2', order: { id: 2, files: [] } })
    await app.until()
    await setState(app, { key: 'order:1', order: { id: 1, files: [] } })
    await app.click('Add back')
    await app.until('success')
  },
)

test('a large file that is picked again still waits for submit()', { tags: ['slow'] }, async ({ open }) => {
  const app = await open({ restoreKey: 'k', autoUpload: false })
  const file = makeFile('a', 11 * MiB)
  await app.pick(file)
  await expect.poll(() => savedIn(app)).toEqual(['ready'])
  await reload(app)
  await app.until('paused')
  await app.pick(file)
  await app.until('ready')
  expect(app.server.requests).toEqual([])
  await app.page.evaluate(() => void window.upload.value.submit())
  await app.expectStored(await app.uploaded(), file)
})

test('a field that is a promise is saved as its value', { tags: ['slow'] }, async ({ open }) => {
  const server = await startServer({ onComplete: ({ data }) => data })
  const app = await open(
    () => window.mount({ restoreKey: 'k', chunkSize: '100KB', data: { folder: Promise.resolve(7) } }),
    { server },
  )
  await interrupted(app, [makeFile('a', 300 * KiB)], ['copy', 'queued'])
  await reload(app, { restoreKey: 'k' })
  expect((await app.uploaded()).response.result).toEqual({ folder: 7 })
})

test(
  'of two unsaved files, a field for one file offers the later pick',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(PROPS)
    await app.pick(makeFile('earlier', 5), makeFile('later', 6))
    await expect.poll(() => savedIn(app)).toEqual(['finished', 'finished'])
    await reload(app, { ...PROPS, multiple: false })
    await app.click('Add back')
    expect((await app.uploaded()).name).toBe('later')
  },
)
