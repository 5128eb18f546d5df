// What the app and the user may do while a pick is on its way into the list.
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { ref } from 'vue'
import { gated } from '../support/gated'
import { fileOf, headless } from '../support/headless'
import { startServer } from '../support/server'

const names = (files) => files.map(({ name }) => name)
const OLD = { name: 'old', url: '/old' }

async function start(props) {
  const server = await startServer()
  const stored = []
  const upload = headless({ action: server.action, onSuccess: ({ name }) => stored.push(name), ...props })
  return Object.assign(upload, { server, stored })
}

test.for([
  ['a pick', 1, undefined],
  ['a pick that has passed before-add', 1, async () => true],
  ['a pick of hundreds', 200, undefined],
])('%s that starts no upload is not busy inside add and error', async ([, count, beforeAdd]) => {
  const seen = []
  const look = () => seen.push(upload.busy.value)
  const props = { action: '/unused', autoUpload: false, maxSize: 5, beforeAdd, onAdd: look, onError: look }
  const upload = headless(props)
  upload.add([...Array.from({ length: count }, (_, n) => fileOf(`small ${n}`, 1)), fileOf('large', 9)])
  await expect.poll(() => seen, { interval: 1 }).toEqual([false, false])
})

test.for([
  ['takes both', () => true, 'c'],
  ['takes one', ([{ name }]) => name === 'b', 'b'],
  ['takes nothing', () => false, 'a'],
  ['takes files that are refused', () => fileOf('large', 99), 'a'],
])('a single field submits only its last file, if before-add %s', async ([, decide, last]) => {
  const beforeAdd = ref()
  const single = { multiple: false, modelValue: ref(null) }
  const upload = await start({ ...single, autoUpload: false, maxSize: 50, beforeAdd })
  upload.add(fileOf('a', 10))
  beforeAdd.value = (files) => sleep(50, decide(files))
  upload.add(fileOf('b', 10))
  upload.add(fileOf('c', 10))
  const { succeeded, stopped } = await upload.submit()
  expect([upload.stored, names(succeeded), stopped]).toEqual([[last], [last], []])
  expect(await upload.server.download(upload.model.value.url)).toEqual(fileOf(last, 10).bytes)
})

test('a submit() whose pick was cleared does not start the next pick', async () => {
  const beforeAdd = ref(gated())
  const upload = await start({ multiple: false, modelValue: ref(null), autoUpload: false, beforeAdd })
  upload.add(fileOf('a', 10))
  const submitted = upload.submit()
  upload.clear()
  beforeAdd.value = undefined
  upload.add(fileOf('b', 10))
  await submitted
  expect(upload.statuses()).toEqual(['ready'])
})

test('a pick is refused by name if readonly is turned on while before-add waits', async () => {
  const readonly = ref(false)
  const upload = await start({ readonly, beforeAdd: () => sleep(1) })
  upload.add(fileOf('a', 10))
  readonly.value = true
  expect(names((await upload.submit()).failed)).toEqual(['a'])
  expect(upload.errors).toMatchObject([{ code: 'refused', message: 'a was refused' }])
  expect(upload.server.requests).toEqual([])

  readonly.value = false
  upload.retryAll()
  await upload.until('success')
})

test('a file stays if readonly is turned on while before-remove waits', async () => {
  const readonly = ref(false)
  const upload = headless({
    action: '/unused',
    readonly,
    modelValue: ref([OLD]),
    beforeRemove: async () => true,
  })
  upload.tasks.value[0].cancel()
  readonly.value = true
  await sleep(1)
  expect([upload.model.value, upload.statuses()]).toEqual([[OLD], ['success']])
})

test('before-add may cancel the only stored file, as the manual says', async () => {
  const upload = await start({ modelValue: ref([OLD]), beforeAdd: () => upload.tasks.value[0].cancel() })
  upload.add(fileOf('new', 10))
  await upload.submit()
  expect(names(upload.model.value)).toEqual(['new'])
})

test.for([
  [false, { name: 'a' }],
  [undefined, [{ name: 'a' }]],
])('with drop-folders, multiple: %s decides on the shape of the value', async ([multiple, value]) => {
  const upload = await start({ dropFolders: true, multiple, modelValue: ref(null) })
  upload.add(fileOf('a', 10))
  await upload.submit()
  expect(upload.model.value).toMatchObject(value)
})
