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
    set: (urls) => (kept.value = urls.map((url) => url.replace('https://cdn.invalid/', ''))),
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
    'onUpdate:modelValue': (files) => setTimeout(() => (value.value = files), 50),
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
