import { expect } from 'vitest'
import { test } from '../support/browser'
import { filesIn, KiB, makeFile, MiB, randomBytes } from '../support/files'

const CONTENT = randomBytes(300 * KiB)
const copy = (name) => makeFile(name, CONTENT)
const answer = (app, name) => app.dialog.getByRole('button', { name, exact: true }).click()

async function withOriginal(open, props) {
  const app = await open({ multiple: true, ...props })
  await app.pick(copy('first.bin'))
  await app.until('success')
  app.server.requests.length = 0
  return app
}

test('"Skip" and Escape send nothing, and Enter answers nothing', async ({ open }) => {
  const app = await withOriginal(open)
  await app.pick(copy('second.bin'))
  await app.dialog.getByText('“second.bin” has the same content as “first.bin”.').waitFor()
  await app.page.keyboard.press('Enter')
  await app.until('success', 'confirming')
  await answer(app, 'Skip')
  await app.until('success')

  await app.pick(copy('third.bin'))
  await app.dialog.getByText('third.bin').click()
  await app.page.keyboard.press('Escape')
  await app.until('success')
  expect(app.server.requests).toEqual([])
  expect((await app.events('duplicate'))[0].original).toEqual({
    name: 'first.bin',
    size: CONTENT.length,
    hash: copy('x').hash,
  })
})

test('what the server has is instant, stored once, and outlives the original', async ({ open }) => {
  const app = await withOriginal(open)
  const [first] = await app.model()
  await app.load()
  await app.pick(copy('second.bin'))
  await app.dialog.getByText('first.bin').waitFor()
  await answer(app, 'Upload anyway')
  const [second] = await app.uploaded()

  expect(await app.rows().innerText()).toContain('Uploaded instantly')
  expect(app.server.steps('chunk')).toEqual([])
  expect(filesIn(app.server.directory).filter(({ size }) => size === CONTENT.length)).toHaveLength(1)
  await fetch(app.server.url + first.url, { method: 'DELETE' })
  await app.expectStored(second, copy('second.bin'))
})

test('skipping what the server has leaves nothing there', async ({ open }) => {
  const app = await withOriginal(open)
  await app.load()
  await app.pick(copy('second.bin'))
  await answer(app, 'Skip')
  await app.until()
  await expect.poll(app.server.partialFiles).toEqual([])
  expect(app.server.steps('chunk')).toEqual([])
})

test('another owner meets no duplicate', async ({ open }) => {
  const app = await withOriginal(open)
  await app.load({ headers: { 'X-User': 'bob' } })
  await app.pick(copy('second.bin'))
  await app.uploaded()
  expect(app.server.bytesSent()).toBe(CONTENT.length)
  expect(app.server.steps('open')).toHaveLength(1)
})

test(
  'large files one bit apart are both stored with no question, even under one name and date',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ multiple: true, compress: false })
    await app.page.evaluate((size) => {
      const bytes = new Uint8Array(size).fill(7)
      const first = new File([bytes], 'a.bin', { lastModified: 1 })
      bytes[1_100_000] ^= 1
      window.upload.value.add([first, new File([bytes], 'a.bin', { lastModified: 1 })])
    }, 24 * MiB)
    await app.until('success', 'success')
    const bytes = Buffer.alloc(24 * MiB, 7)
    const [first, second] = await app.model()
    await app.expectStored(first, makeFile('a.bin', bytes))
    bytes[1_100_000] ^= 1
    await app.expectStored(second, makeFile('a.bin', bytes))
    expect(await app.events('duplicate')).toEqual([])
    expect(app.server.bytesSent()).toBe(48 * MiB)
  },
)

test(
  'ten duplicates in a batch never show two dialogs, and other files go on',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ multiple: true })
    await app.page.evaluate(() => {
      window.most = 0
      const count = () => {
        window.most = Math.max(window.most, document.querySelectorAll('[role=dialog]').length)
      }
      new MutationObserver(count).observe(document.body, { childList: true, subtree: true })
    })
    const copies = Array.from({ length: 11 }, (_, n) => copy(`copy-${n}.bin`))
    const other = makeFile('other.bin', 1000)
    await app.pick(...copies, other)
    await app.until('success', ...Array(10).fill('confirming'), 'success')

    const [skipped] = /copy-\d+.bin/.exec(await app.dialog.innerText())
    await answer(app, 'Skip')
    await app.dialog.getByText(skipped).waitFor({ state: 'detached' })
    await app.dialog.getByText('Do the same for all').click()
    await answer(app, 'Upload anyway')
    await expect.poll(app.model).toHaveLength(11)
    expect(await app.page.evaluate(() => window.most)).toBe(1)
    expect(app.server.bytesSent()).toBe(CONTENT.length + other.size)
    await app.expectStored((await app.model())[1], copies.filter(({ name }) => name !== skipped)[1])

    await app.pick(copy('next-batch.bin'))
    await app.dialog.getByText('next-batch.bin').waitFor()
  },
)

test('an accepted duplicate of a file in flight waits for it, and sends nothing', async ({ open }) => {
  const app = await open({ multiple: true, duplicate: 'allow' })
  const release = app.server.hold(({ step }) => step === 'chunk')
  await app.pick(copy('a.bin'), copy('b.bin'))
  await expect.poll(() => app.events('duplicate')).toHaveLength(1)
  await app.until('uploading', 'queued')
  release()
  await app.until('success', 'success')
  expect(app.server.bytesSent()).toBe(CONTENT.length)
  expect(new Set((await app.model()).map(({ id }) => id)).size).toBe(2)
})

test('duplicate="skip" drops it with a notice', async ({ open }) => {
  const app = await withOriginal(open, { duplicate: 'skip' })
  await app.pick(copy('b.bin'), copy('c.bin'))
  await app.page.getByText('Skipped as duplicate: b.bin and c.bin').waitFor()
  await app.until('success')
  expect(app.server.requests).toEqual([])
})

test('known-files and values from outside count, in any case of hex', async ({ open }) => {
  const [a, b, c] = ['a', 'b', 'c'].map((name) => makeFile(name, 500))
  const knownFiles = [a.hash.toUpperCase(), { hash: b.hash, size: 500, name: 'old b' }]
  const app = await open({
    multiple: true,
    duplicate: 'skip',
    knownFiles,
    modelValue: [{ name: 'old c', hash: c.hash }],
  })
  await app.pick(a, b, c, makeFile('d', 500))
  await app.until('success', 'success')
  const originals = (await app.events('duplicate')).map(({ name, original }) => [name, original.name])
  expect(Object.fromEntries(originals)).toEqual({ a: undefined, b: 'old b', c: 'old c' })
})

test('a file with no candidate is sent before its hash is known', async ({ open }) => {
  const before = (page) =>
    page.addInitScript(() => {
      Worker.prototype.postMessage = () => undefined
    })
  const app = await open({ knownFiles: [{ hash: copy('x').hash, size: 5 }] }, { before })
  await app.pick(copy('a.bin'))
  await app.until('merging')
  expect(app.server.bytesAcknowledged()).toBe(CONTENT.length)
})

test.for([
  ['cancelling', () => window.upload.value.tasks[1].cancel()],
  [
    'unmounting',
    () => {
      window.state.shown = false
    },
  ],
])("%s closes our dialog and not the app's", async ([, stop], { open }) => {
  const app = await withOriginal(open)
  await app.pick(copy('b.bin'))
  await app.dialog.waitFor()
  await app.page.evaluate(() => void window.ElementPlus.ElMessageBox.alert('From the app'))
  await expect.poll(() => app.dialog.count()).toBe(2)
  await app.page.evaluate(stop)
  await expect.poll(() => app.dialog.allInnerTexts()).toEqual([expect.stringContaining('From the app')])
})

test('the app closing all boxes counts as a skip, and a change of route does not', async ({ open }) => {
  const app = await withOriginal(open)
  await app.pick(copy('b.bin'))
  await app.dialog.waitFor()
  await app.page.evaluate(
    () =>
      new Promise((resolve) => {
        window.onhashchange = resolve
        location.hash = 'next'
      }),
  )
  await app.until('success', 'confirming')
  await app.page.evaluate(() => window.ElementPlus.ElMessageBox.close())
  await app.until('success')
})
