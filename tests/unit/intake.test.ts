import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { ref } from 'vue'
import { KiB, md5 } from '../support/files'
import { fileOf, headless } from '../support/headless'
import { reply, startServer } from '../support/server'

const inFolder = (path, content = path) =>
  Object.assign(fileOf(path.split('/').pop(), content), { webkitRelativePath: path })

async function start(props, options) {
  const server = await startServer({ onComplete: ({ name, path }) => path ?? name, ...options })
  const upload = headless({ action: server.action, ...props })
  async function take(...files) {
    upload.add(files)
    await upload.submit()
    return upload.model.value
  }
  return Object.assign(upload, {
    server,
    take,
    stored: () => upload.model.value.map(({ response }) => response.result),
  })
}

test('empty files are never duplicates', async () => {
  const duplicates = []
  const upload = await start({
    duplicate: 'skip',
    knownFiles: [md5('')],
    onDuplicate: (task) => duplicates.push(task),
  })
  const paths = ['p/__init__.py', 'p/a/__init__.py', 'p/b/__init__.py']
  await upload.take(...paths.map((path) => inFolder(path, '')))
  await upload.take(inFolder('p/.gitkeep', ''))
  expect([upload.stored(), duplicates]).toEqual([[...paths, 'p/.gitkeep'], []])
  expect(upload.tasks.value.filter(({ instant }) => instant)).toEqual([])
})

test('a failed row gives way only to the same file', async () => {
  const upload = await start()
  upload.server.intercept = (req, res) => reply(req, res, 400)
  await upload.take(fileOf('image.png', 'one'))
  upload.server.intercept = undefined
  await upload.take(fileOf('image.png', 'two', { lastModified: 2 }))
  expect(upload.statuses()).toEqual(['error', 'success'])
  await upload.take(fileOf('image.png', 'one', { lastModified: 3 }))
  expect([upload.statuses(), upload.model.value.map(({ hash }) => hash)]).toEqual([
    ['success', 'success'],
    [md5('two'), md5('one')],
  ])
})

test('footage and raw photos with no type are taken, on the server too, and what is refused uses no place', async () => {
  const accept = 'video/*, image/*'
  const names = ['rmvb', 'mxf', 'mts', 'm2ts', 'cr2', 'nef', 'dng', 'psd'].map(
    (extension) => `a.${extension}`,
  )
  const upload = await start({ accept, limit: names.length }, { accept })
  await upload.take(...['a.exe', ...names].map((name) => fileOf(name, name)))
  expect([upload.stored(), upload.errors.map(({ code }) => code)]).toEqual([names, ['type']])
})

test.for([true, false])(
  'transform runs once, before the checks, and renames the path (auto-upload %s)',
  async (autoUpload) => {
    const seen = []
    async function transform({ name }) {
      seen.push(name)
      if (name === 'broken.heic') throw new Error('Not a photo')
      if (name === 'big.heic') return new File(['small'], 'big.jpg')
    }
    const upload = await start({ transform, autoUpload, accept: '.jpg', maxSize: '2KB' })
    upload.add([
      inFolder('trip/big.heic', 12 * KiB),
      inFolder('trip/broken.heic'),
      inFolder('trip/left.jpg', 12 * KiB),
    ])
    await upload.until(autoUpload ? 'success' : 'ready', 'error', 'error')
    const [entry] = await upload.take()
    expect(entry).toMatchObject({ name: 'big.jpg', path: 'trip/big.jpg', hash: md5('small') })
    expect(String(await upload.server.download(entry.url))).toBe('small')
    expect(upload.errors.map(({ message }) => message).sort()).toEqual([
      'Not a photo',
      'left.jpg is larger than 2 KB',
    ])
    expect(seen).toHaveLength(3)
  },
)

test('a file that before-upload renames has the new name in its path', async () => {
  const upload = await start({ beforeUpload: (file) => new File([file], '$&.txt') })
  await upload.take(inFolder('p/a.txt'))
  expect(upload.stored()).toEqual(['p/$&.txt'])
})

test.for([true, false])('skip-system-files %s', async (skipSystemFiles) => {
  const own = ['p/.env', 'p/.git/HEAD', 'p/thumbs.dbx']
  const system = ['p/.DS_Store', 'p/a/Thumbs.db', 'p/desktop.ini', 'p/__MACOSX/a.txt', 'p/._a.txt']
  const upload = await start({ skipSystemFiles })
  await upload.take(...[...own, ...system].map((path) => inFolder(path)))
  expect(upload.stored()).toEqual(skipSystemFiles ? own : [...own, ...system])
})

test('a name from macOS is composed, in v-model and on the wire', async () => {
  const upload = await start()
  const [entry] = await upload.take(inFolder('été/résumé.txt'.normalize('NFD'), 'text'))
  expect([entry.name, entry.path, entry.response.name, entry.response.result]).toEqual(
    ['résumé.txt', 'été/résumé.txt', 'résumé.txt', 'été/résumé.txt'].map((text) => text.normalize('NFC')),
  )
  expect(String(await upload.server.download(entry.url))).toBe('text')
})

test('retryAll() leaves what cannot end otherwise, and keeps to the limit', async () => {
  const upload = await start({ accept: '.txt', limit: 2 })
  upload.server.intercept = (req, res) => reply(req, res, 400)
  await upload.take(...['a.exe', 'b.txt', 'c.txt', 'd.txt'].map((name) => fileOf(name, name)))
  upload.server.intercept = undefined
  upload.errors.length = 0
  upload.retryAll()
  await upload.submit()
  expect([upload.stored(), upload.errors.map(({ code }) => code)]).toEqual([['b.txt', 'c.txt'], ['limit']])
})

test.for([
  ['a wrong type leaves the upload alone', 'b.exe', 'a.txt'],
  ['a good file takes its place', 'b.txt', 'b.txt'],
])('in a field for one file with transform, %s', async ([, second, stored]) => {
  const transform = async (file) => file
  const upload = await start({ multiple: false, modelValue: ref(null), accept: '.txt', transform })
  const release = upload.server.hold(({ step }) => step === 'chunk')
  upload.add(fileOf('a.txt', 100 * KiB))
  await expect.poll(() => upload.server.steps('chunk').length).toBe(1)
  upload.add(fileOf(second, 100 * KiB))
  await upload.until(...(second === stored ? ['uploading'] : ['uploading', 'error']))
  release()
  await upload.submit()
  expect([upload.model.value.name, upload.server.storedFiles().length]).toEqual([stored, 1])
})

test('a failed file whose row leaves with its record is still in the result of submit()', async () => {
  const recordKey = ref(1)
  const upload = await start({ recordKey, accept: '.txt' })
  upload.server.hold(({ step }) => step === 'chunk')
  upload.add([fileOf('a.txt', 100 * KiB), fileOf('b.exe', 'b')])
  const submitting = upload.submit()
  await upload.until('uploading', 'error')
  recordKey.value = 2
  const { stopped } = await submitting
  expect(stopped.map(({ name }) => name)).toEqual(['a.txt', 'b.exe'])
})

test('in a field for one file, submit() sends only the last pick, even while that is transformed', async () => {
  const transform = (file) => sleep(100, file)
  const upload = await start({ multiple: false, modelValue: ref(null), autoUpload: false, transform })
  upload.add(fileOf('wrong.txt', 'wrong'))
  await sleep(150)
  upload.add(fileOf('right.txt', 'right'))
  const { succeeded, failed, stopped } = await upload.submit()
  expect([succeeded.map(({ name }) => name), failed, stopped]).toEqual([['right.txt'], [], []])
  expect(upload.server.storedFiles()).toHaveLength(1)
})

test.for([
  ['a file that it refuses leaves the upload alone', ['b.exe'], 'a.txt'],
  ['a file that it passes replaces the upload', ['b.txt'], 'b.txt'],
  ['a file that it never decides on holds up no later pick', ['open.dialog', 'c.txt'], 'c.txt'],
])('in a field for one file with before-upload, %s', async ([, later, stored]) => {
  const asked = []
  function beforeUpload({ name }) {
    asked.push(name)
    return name === 'open.dialog' ? new Promise(() => {}) : name.endsWith('.txt')
  }
  const upload = await start({
    multiple: false,
    modelValue: ref(null),
    parallelFiles: 1,
    data: {},
    beforeUpload,
  })
  const release = upload.server.hold(({ step }) => step === 'chunk')
  upload.add(fileOf('a.txt', 100 * KiB))
  await expect.poll(() => upload.server.steps('chunk').length).toBe(1)
  for (const name of later) {
    upload.add(fileOf(name, 100 * KiB))
    await expect.poll(() => asked).toContain(name)
  }
  await upload.until(...(stored === 'a.txt' ? ['uploading', 'error'] : ['uploading']))
  release()
  await upload.submit()
  expect([upload.model.value.name, upload.server.storedFiles().length]).toEqual([stored, 1])
  expect(asked).toEqual(['a.txt', ...later])
})
