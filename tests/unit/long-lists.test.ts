// What one change costs among many rows. These count the rows that are read, and take no time.
import { expect, test } from 'vitest'
import { shallowRef } from 'vue'
import { useTally } from '../../src/components/queue/useTally'
import { MissingFiles } from '../../src/composables/restore/missing-files'
import { createTask } from '../../src/engine/task'
import { fingerprint } from '../../src/hashing/fingerprint'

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
