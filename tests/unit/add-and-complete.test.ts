import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { ref } from 'vue'
import { fileOf, headless } from '../support/headless'
import { reply, startServer } from '../support/server'

const names = (files) => files.map(({ name }) => name).join()
const summary = ({ succeeded, failed, stopped }) => [succeeded, failed, stopped].map(names).join(' | ')

/** `completed` has a line of "succeeded | failed | stopped" for each event. */
async function start({ onComplete, ...props } = {}) {
  const server = await startServer()
  const added = []
  const completed = []
  const upload = headless({
    action: server.action,
    maxSize: 100,
    onAdd: (tasks) => added.push(names(tasks)),
    onComplete(result) {
      completed.push(summary(result))
      onComplete?.(result)
    },
    ...props,
  })
  async function expectCompleted(...lines) {
    await expect.poll(() => completed.length, { interval: 5 }).toBeGreaterThanOrEqual(lines.length)
    await sleep(10)
    expect(completed).toEqual(lines)
  }
  return Object.assign(upload, { server, added, expectCompleted })
}

test('add names every row of a long pick at once, the refused ones too', async () => {
  const upload = await start({ autoUpload: false, limit: 200 })
  const files = Array.from({ length: 300 }, (_, index) => new File(['x'], String(index)))
  upload.add(files)
  await expect.poll(() => upload.added, { interval: 5 }).toEqual([names(files)])
  await upload.expectCompleted()
})

test('a listener of add may submit and cancel', async () => {
  let submitted
  function onAdd([first]) {
    first.cancel()
    submitted = upload.submit()
  }
  const upload = await start({ autoUpload: false, onAdd })
  upload.add([fileOf('a', 1), fileOf('b', 2)])
  expect(summary(await submitted)).toBe('b |  | ')
  expect(names(upload.model.value)).toBe('b')
})

test('a file that add cancels is never sent', async () => {
  const upload = await start({ onAdd: ([task]) => task.cancel() })
  upload.add(fileOf('a', 1))
  await upload.expectCompleted(' |  | a')
  expect(upload.server.requests).toEqual([])
})

test('two picks that overlap complete once, when a slow parent has the value', async () => {
  const stored = ref([])
  let valueAtEnd
  const upload = await start({
    modelValue: () => stored.value,
    'onUpdate:modelValue': (value) => setTimeout(() => Object.assign(stored, { value }), 20),
    onComplete() {
      valueAtEnd = names(stored.value)
    },
  })
  upload.add([fileOf('a', 1), fileOf('big', 200)])
  upload.add(fileOf('b', 2))
  await upload.expectCompleted('a,b | big | ')
  expect([upload.added, valueAtEnd]).toEqual([['a,big', 'b'], 'a,b'])
})

test('stored files, their removal and an idle submit() emit nothing', async () => {
  const upload = await start({ modelValue: ref([{ name: 'a', url: '/a' }]) })
  upload.model.value = [{ name: 'b', url: '/b' }]
  upload.tasks.value[0].cancel()
  await upload.submit()
  await upload.expectCompleted()
  expect([upload.added, upload.model.value]).toEqual([[], []])
})

test.for([true, false])('a pick that is wholly refused completes (auto-upload %s)', async (autoUpload) => {
  const upload = await start({ autoUpload })
  upload.add([fileOf('a', 200), fileOf('b', 200)])
  await upload.expectCompleted(' | a,b | ')
})

test('files that wait for submit() or Resume are not complete, and Retry completes again', async () => {
  const upload = await start({ autoUpload: false })
  upload.add([fileOf('big', 200), fileOf('a', 1)])
  await upload.expectCompleted()
  const submitted = upload.submit()
  upload.pauseAll()
  await upload.expectCompleted()
  upload.server.intercept = (req, res) => reply(req, res, 400)
  upload.resumeAll()
  await upload.expectCompleted(' | big,a | ')
  expect(summary(await submitted)).toBe(' | big,a | ')
  upload.server.intercept = undefined
  upload.retryAll()
  await upload.expectCompleted(' | big,a | ', 'a | big | ')
})

test.for(['before', 'after'])(
  'a submit() %s another record lists the stop, as complete does',
  async (when) => {
    const recordKey = ref(1)
    const upload = await start({ recordKey })
    upload.server.hold(() => true)
    upload.add(fileOf('a', 1))
    const submitted = when === 'before' ? upload.submit() : undefined
    recordKey.value++
    await upload.expectCompleted(' |  | a')
    expect(summary(await (submitted ?? upload.submit()))).toBe(' |  | a')
  },
)

test('a listener that clears takes nothing from submit(), and one that adds gets another event', async () => {
  const next = [fileOf('b', 2)]
  function onComplete() {
    upload.clear()
    upload.add(next.pop())
  }
  const upload = await start({ onComplete })
  upload.add(fileOf('a', 1))
  expect(summary(await upload.submit())).toBe('a |  | ')
  await upload.expectCompleted('a |  | ', 'b |  | ')
})

test('nothing completes after an unmount', async () => {
  const upload = await start()
  upload.add(fileOf('a', 1))
  const submitted = upload.submit()
  upload.close()
  expect(summary(await submitted)).toBe(' |  | a')
  await upload.expectCompleted()
})
