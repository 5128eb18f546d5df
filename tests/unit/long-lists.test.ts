// What one change costs among many rows. These count the rows that are read, and take no time.
import { expect, onTestFinished, test, vi } from 'vitest'
import { shallowRef } from 'vue'
import { useTally } from '../../src/components/queue/useTally'
import { MissingFiles } from '../../src/composables/restore/missing-files'
import { createTask } from '../../src/engine/task'
import { TaskList } from '../../src/engine/task-list'
import { fingerprint } from '../../src/hashing/fingerprint'
import { headless } from '../support/headless'

const COUNT = 1000

const filesOf = (count) => Array.from({ length: count }, (_, n) => new File([`${1e6 + n}`], `${n}.txt`))
const taskOf = (source) => createTask(source, { order: 1, size: 1 }, {})

/** The same object, which adds itself to `read` when any of its fields is read. */
function noting(read, object) {
  return new Proxy(object, {
    get(target, name) {
      read.add(target)
      return target[name]
    },
  })
}

test('the sums follow a new row without reading the others again', () => {
  const read = new Set()
  const [first, ...others] = filesOf(COUNT + 1).map((file) => noting(read, taskOf({ file }).row))
  const rows = shallowRef(others)
  const tally = useTally(() => rows.value)
  expect(tally.value.files).toBe(COUNT)

  read.clear()
  rows.value = [...others, first]
  expect(tally.value.files).toBe(COUNT + 1)
  expect(read.size).toBe(1)

  // As many rows as before, but one is another.
  rows.value = [taskOf({ file: new File(['x'], 'short') }).row, ...others.slice(1), first]
  expect(tally.value.size).toBe(7 * COUNT + 1)
})

test('a file finds its restored row without a search through the others', async () => {
  const read = new Set()
  const files = filesOf(COUNT)
  const file = files.at(-1)
  const missingFiles = new MissingFiles({ admit: () => undefined })
  const known = { size: file.size, lastModified: file.lastModified, fingerprint: await fingerprint(file) }
  const tasks = files.map(({ name }) => {
    const task = taskOf({ restored: { name, status: 'paused' } })
    missingFiles.add(task, noting(read, { name, ...known }))
    return task
  })

  read.clear()
  const stranger = new File(['1234567'], 'other.txt')
  expect(await missingFiles.claim([stranger, file])).toEqual([stranger])
  expect(tasks.at(-1).row.file).toBe(file)
  expect(read.size).toBe(1)
})

const NEVER_ENDS = { sendChunk: () => new Promise(() => undefined) }

test('add() for each file costs no pass over the list each, also where it replaces a failed row', () => {
  const upload = headless({ transport: NEVER_ENDS, maxSize: 1 })
  const files = filesOf(50)
  const passes = vi.spyOn(TaskList.prototype, 'all')
  onTestFinished(() => passes.mockRestore())

  for (const file of [...files, ...files]) upload.add(file)
  expect(passes.mock.calls.length).toBeLessThan(5)
  expect([upload.tasks.value.length, upload.errors.length]).toEqual([50, 100])
})

test('hundreds of rows are resumed in turns, and a pause right after that reaches them all', async () => {
  const upload = headless({ transport: NEVER_ENDS })
  const countOf = (status) => upload.statuses().filter((other) => other === status).length
  upload.add(filesOf(300))
  upload.pauseAll()
  await expect.poll(() => countOf('paused')).toBe(300)

  upload.resumeAll()
  expect(countOf('paused')).toBeGreaterThan(0)
  await expect.poll(() => countOf('paused')).toBe(0)

  upload.pauseAll()
  upload.resumeAll()
  upload.pauseAll()
  await expect.poll(() => countOf('paused')).toBe(300)
})

test('hundreds of rows are retried in turns, and submit() waits for them all', async () => {
  const upload = headless({ transport: NEVER_ENDS, beforeUpload: () => false })
  upload.add(filesOf(300))
  await upload.submit()

  upload.retryAll()
  expect(upload.statuses()).toContain('error')
  const { failed } = await upload.submit()
  expect([failed.length, upload.errors.length]).toEqual([300, 600])
})
