import { expect, test, vi } from 'vitest'
import { ref } from 'vue'
import { fileOf, headless } from '../support/headless'
import { reply, startServer } from '../support/server'

async function start(props) {
  const server = await startServer()
  const upload = headless({ action: server.action, maxTotalSize: 100, ...props })
  async function take(...sizes) {
    upload.add(sizes.map((size) => fileOf(`f${size}`, size)))
    await upload.submit()
    return upload.statuses()
  }
  return Object.assign(upload, { server, take })
}

test('only the files that do not fit are refused, and Retry works once there is room', async () => {
  const upload = await start({ modelValue: ref([{ name: 'old', url: '/old', size: 40 }, '/no-size']) })
  expect(await upload.take(30, 31, 29, 1)).toEqual([
    'success',
    'success',
    'success',
    'error',
    'success',
    'success',
  ])
  expect(upload.errors).toMatchObject([
    { code: 'limit', message: expect.stringMatching(/^f31 .* limit is 100.B.* in total/i) },
  ])
  upload.retryAll()
  expect(upload.errors).toHaveLength(2)
  upload.tasks.value[0].cancel()
  upload.retryAll()
  expect((await upload.submit()).failed).toEqual([])
})

test('a size that the app adds later counts', async () => {
  const upload = await start({ modelValue: ref([{ name: 'old', url: '/old' }]) })
  upload.model.value[0].size = 90
  expect(await upload.take(11)).toEqual(['success', 'error'])
})

test('a failed file gives up its room, and needs it again for Retry', async () => {
  const upload = await start()
  upload.server.intercept = (req, res) => reply(req, res, 400)
  await upload.take(60)
  upload.server.intercept = undefined
  expect(await upload.take(70)).toEqual(['error', 'success'])
  upload.retryAll()
  expect(upload.tasks.value[0].error.code).toBe('limit')
})

test.for(['transform', 'beforeUpload'])('the size that %s gives counts', async (hook) => {
  const shrinking = await start({ [hook]: async (file) => file.slice(0, 30) })
  expect(await shrinking.take(200, 201, 202)).toEqual(['success', 'success', 'success'])

  const growing = await start({ [hook]: async (file) => new Blob([file, new Uint8Array(40)]) })
  expect(await growing.take(1, 2, 3)).toEqual(['success', 'success', 'error'])
  growing.tasks.value[0].cancel()
  growing.retryAll()
  await growing.submit()
  expect(growing.model.value.map(({ size }) => size)).toEqual([42, 43])
})

test('in a field for one file, the file that is replaced does not count', async () => {
  const upload = await start({ multiple: false, modelValue: ref({ name: 'old', url: '/old', size: 90 }) })
  expect(await upload.take(101)).toEqual(['success', 'error'])
  expect(await upload.take(100)).toEqual(['success'])
  expect(upload.model.value.size).toBe(100)
})

test('a long pick reads each size only a few times', async () => {
  const upload = headless({ action: '/unused', autoUpload: false, maxTotalSize: 500 })
  const size = vi.fn(() => 1)
  const create = (_, index) => Object.defineProperty(new File(['x'], String(index)), 'size', { get: size })
  upload.add(Array.from({ length: 600 }, create))
  await expect.poll(() => upload.errors.length, { interval: 5 }).toBe(100)
  expect(size.mock.calls.length).toBeLessThan(600 * 10)
})
