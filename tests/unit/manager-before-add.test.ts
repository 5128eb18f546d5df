import { expect, onTestFinished, test, vi } from 'vitest'
import { fileOf } from '../support/headless'
import { headlessManager, placed, startDrive } from '../support/manager'

test("beforeAdd may change its own pick's data, until it returns", async () => {
  const server = await startDrive()
  const given = []
  const uploads = headlessManager({
    action: server.action,
    autoUpload: false,
    beforeAdd([file], { data }) {
      if (file.name === 'moved') data.folder = 'chosen'
      given.push(data)
    },
  })
  const [moved, kept] = [fileOf('moved', 10), fileOf('kept', 10)]
  const pick = { data: { folder: 'picked' } }
  uploads.add(moved, pick)
  uploads.add(kept, pick)
  await uploads.until('ready', 'ready')
  for (const data of given) data.folder = 'too late'
  uploads.resumeAll()
  await server.expectStored(placed('ann', 'chosen', moved), placed('ann', 'picked', kept))
})

test.for([
  ['a promise', Promise.resolve('a')],
  ['a function', () => 'a'],
  ['a BigInt', 1n],
])('%s that beforeAdd puts in data stops the pick with an error', async ([, folder]) => {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {})
  onTestFinished(() => logged.mockRestore())
  const beforeAdd = (_files, { data }) => void Object.assign(data, { folder })
  const uploads = headlessManager({ action: '/never', autoUpload: false, beforeAdd })
  uploads.add(fileOf('a', 10))
  await expect.poll(() => uploads.busy.value).toBe(false)
  expect([uploads.statuses(), logged.mock.calls]).toEqual([[], [[expect.any(TypeError)]]])
})
