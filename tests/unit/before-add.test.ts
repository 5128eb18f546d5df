import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished, test, vi } from 'vitest'
import { nextTick, ref } from 'vue'
import { standIn } from '../../src/core/file-origin'
import { gated } from '../support/gated'
import { fileOf, headless } from '../support/headless'
import { startServer } from '../support/server'

const inFolder = (path) => Object.assign(fileOf(path.split('/').pop(), path), { webkitRelativePath: path })
const names = (files) => files.map(({ name }) => name)

async function start(props) {
  const server = await startServer()
  const events = []
  const upload = headless({
    action: server.action,
    onAdd: (tasks) => events.push(['add', ...names(tasks)]),
    onComplete: () => events.push(['complete']),
    ...props,
  })
  return Object.assign(upload, { server, events })
}

test('what the hook gives is checked and stored in place of the pick', async () => {
  const cropped = fileOf('a.png', 'small')
  const beforeAdd = vi.fn(async () => [cropped])
  const upload = await start({ beforeAdd, maxSize: 10, limit: 1 })
  upload.add([fileOf('a.png', 100), fileOf('b.png', 100)])
  await upload.submit()
  expect(beforeAdd.mock.calls.map(([files]) => names(files))).toEqual([['a.png', 'b.png']])
  expect([upload.events, upload.errors]).toEqual([[['add', 'a.png'], ['complete']], []])
  expect(await upload.server.download(upload.model.value[0].url)).toEqual(cropped.bytes)
})

test.for([
  ['nothing', () => {}, ['p/a.png', 'p/q/b.png']],
  ['true', () => true, ['p/a.png', 'p/q/b.png']],
  ['false', () => false, []],
  ['one File', ([, b]) => b, ['p/q/b.png']],
  ['a gap', ([a]) => [a, undefined], ['p/a.png']],
  ['promises of Blobs', (files) => files.map(async (file) => file.slice(1)), ['p/a.png', 'p/q/b.png']],
  ['a Blob for one of them', ([a, b]) => [a, b.slice(1)], ['p/a.png', 'p/q/b.png']],
  ['one Blob for both', () => new Blob(['zip']), ['blob']],
  ['renamed files', () => [fileOf('1.png', 1), fileOf('2.png', 2)], ['p/1.png', 'p/q/2.png']],
  ['a gap and a converted file', () => [undefined, fileOf('b.jpg', 1)], ['p/q/b.jpg']],
  ['a gap and a Blob', ([, b]) => [undefined, b.slice(1)], ['p/q/b.png']],
  ['swapped names', ([a, b]) => [new File([a], b.name), new File([b], a.name)], ['p/b.png', 'p/q/a.png']],
  ['a shorter list', () => [fileOf('b.jpg', 1)], ['b.jpg']],
  ['new files in another order', () => [fileOf('b.png', 1), fileOf('a.png', 2)], ['b.png', 'a.png']],
  ['a new file after a moved one', ([, b]) => [b, fileOf('1.png', 1)], ['p/q/b.png', '1.png']],
])('the hook returns %s', async ([, beforeAdd, paths]) => {
  const upload = headless({ action: '/unused', autoUpload: false, beforeAdd })
  upload.add([inFolder('p/a.png'), inFolder('p/q/b.png')])
  await expect.poll(() => upload.busy.value, { interval: 1 }).toBe(false)
  expect(upload.tasks.value.map(({ path, name }) => path ?? name)).toEqual(paths)
})

test('the hook gets only real, wanted files, and what cannot be read is still refused by name', async () => {
  const beforeAdd = vi.fn((files) => files)
  const upload = await start({ beforeAdd, skipSystemFiles: true })
  const junk = [inFolder('p/.DS_Store'), standIn('empty', 'empty-folder'), standIn('locked', 'unreadable')]
  upload.add([...junk, inFolder('p/a')])
  upload.add(junk.slice(0, 2))
  const { succeeded, failed } = await upload.submit()
  expect(beforeAdd.mock.calls.map(([files]) => names(files))).toEqual([['a']])
  expect([names(succeeded), names(failed)]).toEqual([['a'], ['locked']])
})

test.for([
  ['an empty list', () => [], undefined],
  ['Cancel', () => Promise.reject('cancel'), undefined],
  ['an Error', () => JSON.parse('{'), SyntaxError],
  ['something that is no file', () => ({ url: '/a' }), TypeError],
])('after %s, a single field keeps its value and its upload', async ([, turnDown, logged]) => {
  const log = vi.spyOn(console, 'error').mockImplementation(() => {})
  onTestFinished(() => log.mockRestore())
  const beforeAdd = ref()
  const old = { name: 'old', url: '/old' }
  const upload = await start({ beforeAdd, multiple: false, modelValue: ref(old) })
  const release = upload.server.hold(() => true)
  upload.add(fileOf('first', 10))
  beforeAdd.value = turnDown
  upload.add(fileOf('second', 10))
  await sleep(10)
  expect([names(upload.tasks.value), upload.model.value]).toEqual([['old', 'first'], old])
  release()
  const { stopped } = await upload.submit()
  expect([upload.model.value.name, stopped, upload.errors]).toEqual(['first', [], []])
  expect(upload.events).toEqual([['add', 'first'], ['complete']])
  expect(log.mock.calls).toEqual(logged ? [[expect.any(logged)]] : [])
})

test('a pick that comes to nothing has no events', async () => {
  const upload = await start({ beforeAdd: () => [] })
  upload.add(fileOf('a', 1))
  expect(await upload.submit()).toEqual({ succeeded: [], failed: [], stopped: [] })
  expect(upload.events).toEqual([])
})

test.for([true, false])(
  'busy and submit() wait, and the destination stays (auto-upload %s)',
  async (autoUpload) => {
    const [first, second] = [await startServer(), await startServer()]
    const action = ref(first.action)
    const beforeAdd = gated()
    const upload = headless({ action, beforeAdd, autoUpload })
    const file = fileOf('a', 10)
    upload.add(file)
    const submitted = upload.submit()
    action.value = second.action
    await sleep(10)
    expect([upload.busy.value, upload.tasks.value]).toEqual([true, []])
    beforeAdd.open()
    expect(names((await submitted).succeeded)).toEqual(['a'])
    expect(await first.download(upload.model.value[0].url)).toEqual(file.bytes)
  },
)

test.for(['another record', 'clear', 'close'])('after %s, the files never land', async (how) => {
  const recordKey = ref(1)
  const beforeAdd = gated()
  const upload = await start({ beforeAdd, recordKey })
  upload.add(fileOf('a', 1))
  upload.add(fileOf('b', 2))
  const submitted = upload.submit()
  await sleep(1)
  if (how === 'another record') recordKey.value++
  else upload[how]()
  expect(names((await submitted).stopped)).toEqual(['a', 'b'])
  beforeAdd.open()
  await sleep(10)
  expect([upload.tasks.value, upload.events, upload.busy.value]).toEqual([[], [], false])
  expect(beforeAdd).toHaveBeenCalledOnce()
})

test('a record that changes as the hook returns gets none of its files', async () => {
  const recordKey = ref(1)
  function beforeAdd() {
    recordKey.value++
  }
  const upload = await start({ recordKey, beforeAdd })
  upload.add(fileOf('a', 1))
  expect(names((await upload.submit()).stopped)).toEqual(['a'])
  expect([upload.tasks.value, upload.events]).toEqual([[], []])
})

test('a hook that never returns does not hold up the next record', async () => {
  const recordKey = ref(1)
  const upload = await start({
    recordKey,
    beforeAdd: ([file]) => (file.name === 'a' ? new Promise(() => {}) : file),
  })
  upload.add(fileOf('a', 1))
  await sleep(1)
  recordKey.value++
  await nextTick()
  upload.add(fileOf('b', 2))
  await upload.until('success')
})

test('picks are asked about in turn, and pauseAll() does not wait for them', async () => {
  const beforeAdd = ref()
  const upload = await start({ beforeAdd })
  const release = upload.server.hold(() => true)
  upload.add(fileOf('a', 1))
  const hook = gated()
  beforeAdd.value = hook
  upload.add(fileOf('b', 2))
  upload.add(fileOf('c', 3))
  await sleep(10)
  upload.pauseAll()
  expect([upload.statuses(), hook.mock.calls.length]).toEqual([['paused'], 1])
  upload.resumeAll()
  release()
  hook.open()
  await upload.submit()
  expect(upload.events).toEqual([['add', 'a'], ['add', 'b'], ['add', 'c'], ['complete']])
})
