import { singleRequestTransport } from 'element-plus-chunked-upload'
import { expect, test } from 'vitest'
import { computed, ref } from 'vue'
import { startBackEnd } from '../support/back-ends/back-end'
import { fileOf, headless } from '../support/headless'

const OLD = 'https://cdn.invalid/2024/%E6%8A%A5%E5%91%8A%201.pdf?sign=a/b'

async function start(value, props, answer = ({ part }) => ({ url: `new/${part.name}` })) {
  const server = await startBackEnd({ 'POST /upload': answer })
  const transport = singleRequestTransport({ url: `${server.url}/upload` })
  const upload = headless({ transport, modelValue: ref(value), ...props })
  return Object.assign(upload, { server, names: () => upload.tasks.value.map(({ name }) => name) })
}

test.for([
  [{ multiple: false }, OLD, 'new/a,b.txt', ''],
  [{}, [OLD], [OLD, 'new/a,b.txt'], []],
  [{ separator: ',' }, `${OLD},`, `${OLD},new/a%2Cb.txt`, ''],
  [{ separator: ';' }, ` ${OLD}`, ` ${OLD};new/a,b.txt`, ''],
])(
  'with value-format="url" and %j, a string is shown, kept and added to',
  async ([props, before, after, empty]) => {
    const upload = await start(before, { valueFormat: 'url', ...props })
    expect(upload.names()).toEqual(['报告 1.pdf'])
    upload.add(fileOf('a,b.txt', 'abc'))
    await upload.submit()
    expect(upload.model.value).toEqual(after)
    expect(upload.tasks.value.at(-1)).toMatchObject({ name: 'a,b.txt', size: 3, status: 'success' })
    upload.clear()
    expect(upload.model.value).toEqual(empty)
  },
)

test('among objects, strings and entries with no name are shown and handed back unchanged', async () => {
  const before = ['a%.png', '', { url: '/x/b.png#top' }, 'key-only']
  const upload = await start(before)
  expect(upload.names()).toEqual(['a%.png', 'b.png', 'key-only'])
  upload.add(fileOf('c.txt', 'c'))
  await upload.submit()
  expect(upload.model.value).toEqual([
    ...before.filter(Boolean),
    expect.objectContaining({ name: 'c.txt', url: 'new/c.txt' }),
  ])
})

test('a back end that names no URL is an error that says so', async () => {
  const upload = await start('', { valueFormat: 'url', multiple: false }, () => ({ id: 7 }))
  upload.add(fileOf('a.txt', 'a'))
  await upload.submit()
  expect([upload.errors.map(({ message }) => message), upload.model.value]).toEqual([
    ['The server gave no URL for a.txt'],
    '',
  ])
})

test('an app that puts a base before each URL loses no upload', async () => {
  const kept = ref([])
  const modelValue = computed({
    get: () => kept.value.map((path) => `https://cdn.invalid/${path}`),
    set: (urls) => {
      kept.value = urls.map((url) => url.replace('https://cdn.invalid/', ''))
    },
  })
  const upload = await start(undefined, { valueFormat: 'url', modelValue, parallelFiles: 1 })
  upload.add([...'abc'].map((name) => fileOf(`${name}.txt`, name)))
  await upload.submit()
  expect([kept.value, upload.errors]).toEqual([['new/a.txt', 'new/b.txt', 'new/c.txt'], []])
})

test.for([
  ['its id', { id: 1, name: 'renamed' }, true],
  ['its url', { url: '/a' }, true],
  ['its hash', { hash: 'h', url: '/signed-again' }, true],
  ['its hash, under another id', { id: '2', url: '/b', hash: 'h' }, false],
  ['its hash, under another name', { name: 'b', hash: 'h' }, false],
  ['only its name', { name: 'a', url: '/b' }, false],
])('a value that keeps of a file %s', async ([, next, isSameRecord]) => {
  const upload = await start([{ name: 'a', id: '1', url: '/a', hash: 'h' }])
  upload.add(fileOf('b.txt', 'b'))
  upload.model.value = [next]
  await upload.submit()
  expect([upload.model.value.length, upload.errors.map(({ message }) => message)]).toEqual(
    isSameRecord ? [2, []] : [1, ['Not uploaded, because another record was opened: b.txt']],
  )
})

test('submit() waits for an app that takes the value late, and ends with the scope', async () => {
  const value = ref([])
  const upload = await start(undefined, {
    modelValue: computed(() => value.value),
    'onUpdate:modelValue': (files) =>
      setTimeout(() => {
        value.value = files
      }, 50),
    autoUpload: false,
  })
  upload.add(fileOf('a.txt', 'a'))
  await upload.submit()
  expect(value.value).toHaveLength(1)

  upload.server.intercept = () => new Promise(() => {})
  upload.add(fileOf('b.txt', 'b'))
  const waiting = upload.submit()
  upload.pauseAll()
  expect(upload.statuses()).toEqual(['success', 'paused'])
  upload.close()
  expect((await waiting).stopped.map(({ name }) => name)).toEqual(['b.txt'])
})

test('rows keep their local files when the app sorts the value in place', async () => {
  const modelValue = ref([])
  const onSuccess = () => modelValue.value.sort((a, b) => a.name.localeCompare(b.name))
  const upload = await start(undefined, { modelValue, onSuccess, parallelFiles: 1 })
  upload.add([...'cba'].map((name) => fileOf(name, name)))
  const { succeeded } = await upload.submit()
  expect(succeeded.map(({ file }) => file.name)).toEqual([...'abc'])
})

test.for([
  ['objects', {}],
  ['URLs with a base put before them', { valueFormat: 'url' }],
])('two files of one name each keep their own result when the app sorts its %s', async ([, props]) => {
  const kept = ref([])
  const withBase = (item) => (typeof item === 'string' && !item.startsWith('/') ? `/cdn/${item}` : item)
  const urlOf = (item) => item.url ?? item
  const modelValue = computed({
    get: () => kept.value,
    set(items) {
      kept.value = items.map(withBase).sort((a, b) => urlOf(a).localeCompare(urlOf(b)))
    },
  })
  const upload = await start(undefined, { modelValue, ...props }, ({ part }) => ({
    url: `${part.bytes}/image.png`,
  }))
  upload.add([fileOf('image.png', 'z'), fileOf('image.png', 'a')])
  await upload.submit()
  const pairs = upload.tasks.value.map(({ file, result }) => [
    String(file.bytes),
    result.url.replace('/cdn/', ''),
  ])
  expect(pairs).toEqual([
    ['a', 'a/image.png'],
    ['z', 'z/image.png'],
  ])
})

test.for([
  ['/a.png?X-Amz-Date=1&X-Amz-Signature=a', '/a.png?X-Amz-Date=2&X-Amz-Signature=b', true],
  ['/a.png?Expires=1&OSSAccessKeyId=k&Signature=a', '/a.png?Expires=2&OSSAccessKeyId=k&Signature=b', true],
  ['/a.png?e=1&token=a', '/a.png?e=2&token=b', true],
  ['/files/42?expires=1&signature=a', '/files/42?expires=2&signature=b', true],
  ['/a.png?sign=a', '/b.png?sign=a', false],
  ['/get.do?id=7&sign=a', '/get.do?id=8&sign=b', false],
  ['/download.do?token=a', '/download.do?token=b', false],
  ['/download?sign=a', '/download?sign=b', false],
])('%s and %s are one file: %s', async ([before, after, isSameFile]) => {
  const upload = await start([before], { valueFormat: 'url' })
  upload.add(fileOf('b.txt', 'b'))
  upload.model.value = [after]
  const { stopped } = await upload.submit()
  expect([upload.model.value, stopped.length]).toEqual(isSameFile ? [[after, 'new/b.txt'], 0] : [[after], 1])
})

test('submit() says which files succeeded, failed and were stopped', async () => {
  const upload = await start(['/old.txt'], { accept: '.txt', autoUpload: false })
  upload.add(['good.txt', 'bad.exe', 'cancelled.txt', 'removed.txt'].map((name) => fileOf(name, name)))
  upload.tasks.value[4].cancel()
  const submitting = upload.submit()
  upload.tasks.value[3].cancel()
  const names = Object.values(await submitting).map((tasks) => tasks.map(({ name }) => name))
  expect(names).toEqual([['good.txt'], ['bad.exe'], ['cancelled.txt']])
})

test('a file that is added right after recordKey changes belongs to the new record', async () => {
  const recordKey = ref(1)
  const upload = await start([], { recordKey })
  upload.add(fileOf('for one', 'a'))
  recordKey.value = 2
  upload.add(fileOf('for two', 'b'))
  await upload.submit()
  expect([upload.names(), upload.errors.map(({ message }) => message)]).toEqual([
    ['for two'],
    ['Not uploaded, because another record was opened: for one'],
  ])
})
