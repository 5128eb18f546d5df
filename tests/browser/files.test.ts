import { createHash } from 'node:crypto'
import { createReadStream, mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { expect } from 'vitest'
import { test } from '../support/browser'
import { KiB, makeFile, MiB, tempFolder } from '../support/files'

const inMemory = (name, mimeType = '') => ({ name, mimeType, buffer: Buffer.from(name) })

test(
  'names stay text in the list, and come back intact in the download',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ multiple: true })
    const names = [
      '季度报告.zip',
      '年度总结.zip',
      "it's 100% #1 a%20b.txt",
      'a..b',
      'README',
      'café.txt',
      `${'n'.repeat(251)}.bin`,
    ]
    const markup = '<img src=x onerror=alert(1)> "q" {name} $&.txt'
    const files = [...names, markup].map((name) => makeFile(name, 100))
    await app.pick(...files)
    await expect.poll(app.model).toHaveLength(files.length)

    expect(await app.page.locator('.chunked-upload__name').allInnerTexts()).toEqual([...names, markup])
    expect(await app.page.locator('.chunked-upload img').count()).toBe(0)
    for (const [index, entry] of (await app.model()).entries()) await app.expectStored(entry, files[index])
    for (const file of files.slice(0, 6)) {
      const link = app.page.getByRole('link', { name: `Download ${file.name}` })
      const [download] = await Promise.all([app.page.waitForEvent('download'), link.click()])
      expect(download.suggestedFilename()).toBe(file.name)
      expect(readFileSync(await download.path())).toEqual(file.bytes)
    }
  },
)

test('a refused file stays with its reason, emits error, and causes no request', async ({ open }) => {
  const app = await open({ multiple: true, accept: 'zip, .TAR', maxSize: '1024', minSize: 2 })
  await app.pick(makeFile('setup.exe', 10), makeFile('big.zip', 1025), makeFile('tiny.zip', 1))
  await app.until('error', 'error', 'error')
  const errors = await app.events('error')
  expect(errors.map(({ code, message }) => [code, message])).toEqual([
    ['type', 'setup.exe is not a .zip or .tar file'],
    ['too-large', 'big.zip is larger than 1 KB'],
    ['too-small', 'tiny.zip is smaller than 2 bytes'],
  ])
  expect(await app.page.locator('.chunked-upload__status').allInnerTexts()).toEqual(
    errors.map(({ message }) => message),
  )
  expect(app.server.requests).toEqual([])
  expect(await app.model()).toEqual([])
  expect(await app.page.locator('input').getAttribute('accept')).toBe('.zip,.tar')

  await app.pick(makeFile('DATA.ZIP', 1024))
  await app.until('error', 'error', 'error', 'success')
})

test('types are matched however the system spells them, on both sides', async ({ open }) => {
  const accept = 'application/zip,text/csv,.tar.gz'
  const app = await open({ multiple: true, accept })
  app.server.restart({ accept })
  await app.pick(
    inMemory('a.zip', 'application/octet-stream'),
    inMemory('b.zip', 'application/x-zip-compressed'),
    inMemory('c.csv', 'application/vnd.ms-excel'),
    inMemory('d.tar.gz'),
    inMemory('e.xls', 'application/vnd.ms-excel'),
  )
  await app.until('success', 'success', 'success', 'success', 'error')
})

test('of a drop, what fits is taken and the rest is named', async ({ open }) => {
  const app = await open({ accept: '.txt' })
  const folder = dirname(makeFile('photos/a.txt', 5).path)
  await app.drop(folder, makeFile('a.exe', 5), makeFile('b.txt', 5), makeFile('c.txt', 5))
  await app.until('error', 'error', 'success', 'error')
  expect((await app.events('error')).map(({ message }) => message)).toEqual([
    'photos is a folder. Choose the files inside it',
    'a.exe is not a .txt file',
    'c.txt was not added: the limit is 1 file',
  ])
  expect((await app.model()).name).toBe('b.txt')
})

test('a batch past the limit fills it, and a removal makes room', async ({ open }) => {
  const app = await open({ multiple: true, limit: 3, modelValue: [{ name: 'old.txt', url: '/old' }] })
  await app.pick(...['a', 'b', 'c'].map((name) => makeFile(name, 5)))
  await app.until('success', 'success', 'success', 'error')
  expect(await app.failed()).toMatchObject({ code: 'limit', name: 'c' })
  await app.click('Retry c')
  await expect.poll(() => app.events('error')).toHaveLength(2)
  await app.click('Remove old.txt')
  await app.click('Retry c')
  await expect.poll(async () => (await app.model()).map(({ name }) => name)).toEqual(['a', 'b', 'c'])
})

test('folders give each file its path, picked or dropped', { tags: ['slow'] }, async ({ open }) => {
  const app = await open({ directory: true })
  const root = tempFolder()
  makeFile('picked/deep/a.txt', 5, root)
  for (let n = 100; n < 203; n++) makeFile(`dropped/sub/${n}.txt`, `${n}`, root)
  await app.pick(`${root}/picked`)
  await app.until('success')
  await app.drop(`${root}/dropped`, makeFile('loose.txt', 5))
  await expect.poll(app.model, { timeout: 60_000 }).toHaveLength(105)
  const paths = (await app.model()).map(({ path }) => path)
  expect([paths[0], paths[1], paths[103], paths[104]]).toEqual([
    'picked/deep/a.txt',
    'dropped/sub/100.txt',
    'dropped/sub/202.txt',
    undefined,
  ])
})

test('a paste is taken while the component has the focus, and checked like a pick', async ({ open }) => {
  const app = await open({ multiple: true, accept: 'image/*' })
  const paste = () =>
    app.page.evaluate(() => {
      const clipboardData = new DataTransfer()
      clipboardData.items.add(new File(['x'], 'image.png', { type: 'image/png' }))
      clipboardData.items.add(new File(['y'], 'notes.txt'))
      document.body.dispatchEvent(
        new ClipboardEvent('paste', { clipboardData, bubbles: true, cancelable: true }),
      )
    })
  await app.page.mouse.move(700, 600)
  await paste()
  await app.page.keyboard.press('Tab')
  await paste()
  await app.until('success', 'error')
})

test('before-upload can refuse with a text, or replace the file', async ({ open }) => {
  const app = await open(() =>
    window.mount({
      multiple: true,
      async beforeUpload({ name }) {
        if (name === 'throws') throw new Error('Quota is <b>full</b>')
        return { no: false, text: 'Ask your admin', blob: new Blob(['small']) }[name]
      },
    }),
  )
  await app.pick(...['no', 'text', 'throws', 'blob'].map((name) => makeFile(name, 50)))
  await app.until('error', 'error', 'error', 'success')
  expect((await app.events('error')).map(({ code, message }) => `${code}: ${message}`).sort()).toEqual([
    'refused: Ask your admin',
    'refused: Quota is <b>full</b>',
    'refused: no was refused',
  ])
  await app.expectStored((await app.model())[0], makeFile('blob', 'small'))
  expect(app.server.steps('open')).toHaveLength(1)
})

test.for([
  ['edited', (path) => writeFileSync(path, 'other')],
  ['deleted', (path) => rmSync(path)],
])('a file that is %s during the upload is unreadable, with no retries', async ([, spoil], { open }) => {
  const app = await open({ chunkSize: 100 * KiB })
  const file = makeFile('a.bin', 500 * KiB)
  const release = app.server.hold(({ offset }) => offset === 0)
  await app.pick(file)
  await expect.poll(() => app.server.steps('chunk').length).toBe(1)
  spoil(file.path)
  release()
  expect(await app.failed()).toMatchObject({
    code: 'unreadable',
    message: expect.stringContaining('Pick it again'),
  })
  expect(app.server.steps('open')).toHaveLength(1)
  expect(await app.model()).toBeNull()
})

test('512 MiB and one byte get the right hash', { tags: ['slow'], timeout: 180_000 }, async ({ open }) => {
  const { path } = makeFile('sparse.bin', 'start')
  truncateSync(path, 512 * MiB + 1)
  const expected = createHash('md5')
  await pipeline(createReadStream(path), expected)
  const app = await open()
  await app.pick(path)
  expect(await app.uploaded(170_000)).toMatchObject({ size: 512 * MiB + 1, hash: expected.digest('hex') })
})

test('an empty folder and a dragged link get a notice, and a file picked twice a sensible question', async ({
  open,
}) => {
  const app = await open({ directory: true })
  const empty = join(tempFolder(), 'nothing')
  mkdirSync(join(empty, 'inside'), { recursive: true })
  await app.drop(empty)
  await app.page.getByText('No files to upload in nothing').first().waitFor()

  await app.page.locator('.chunked-upload').evaluate((root) => {
    const dataTransfer = new DataTransfer()
    dataTransfer.setData('text/uri-list', 'https://example.invalid/a.png')
    root.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }))
  })
  await app.page.getByText('That is not a file').first().waitFor()

  const file = makeFile('a.txt', 5)
  await app.drop(file)
  await app.until('success')
  await app.drop(file)
  await app.dialog.getByText('“a.txt” was added before, with the same content.').waitFor()
})
