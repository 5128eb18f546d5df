import { expect, onTestFinished, test, vi } from 'vitest'
import { readSmallFile } from '../../src/engine/small-files'
import { md5 } from '../support/files'
import { fileOf, headless } from '../support/headless'
import { startServer } from '../support/server'

const filesOf = (count) => Array.from({ length: count }, (_, n) => fileOf(`${n}.bin`, 100 + n))

test('files that are read together each get their own bytes and hash', async () => {
  const files = [
    fileOf('a', 10),
    fileOf('empty', 0),
    fileOf('b', 1_400_000),
    fileOf('c', 1_400_000),
    fileOf('d', 1),
  ]
  const read = vi.spyOn(Blob.prototype, 'arrayBuffer')
  const contents = await Promise.all(files.map((file) => readSmallFile(file, 'md5')))
  const readCount = read.mock.calls.length
  read.mockRestore()

  const hashes = files.map(({ bytes }) => md5(bytes))
  expect(contents.map(({ hash }) => hash)).toEqual(hashes)
  expect(contents.map(({ bytes }) => md5(bytes))).toEqual(hashes)
  expect(readCount).toBe(2)
})

test('a file that is shorter than it says fails alone, and shifts no other', async () => {
  const [before, after] = filesOf(2)
  const short = Object.defineProperty(fileOf('short', 5), 'size', { value: 6 })
  const results = await Promise.allSettled([before, short, after].map((file) => readSmallFile(file, 'md5')))
  const outcomes = results.map(({ value, reason }) => value?.hash ?? reason.message)
  expect(outcomes).toEqual([md5(before.bytes), 'A file has changed its size', md5(after.bytes)])
})

test('of a long pick, only the first file goes by itself', { tags: ['slow'] }, async () => {
  const server = await startServer()
  const upload = headless({ action: server.action })
  // On a busy machine, the others must not give up waiting for it.
  vi.useFakeTimers({ toFake: ['setTimeout'] })
  upload.add(filesOf(30))
  await new Promise(setImmediate)
  vi.useRealTimers()
  await upload.submit()
  expect(upload.model.value).toHaveLength(30)
  expect(server.steps('open')).toHaveLength(1)
})

test('a first file whose hook never returns does not stop the others', { tags: ['slow'] }, async () => {
  const server = await startServer()
  const beforeUpload = ({ name }) => name !== '0.bin' || new Promise(() => {})
  const upload = headless({ action: server.action, beforeUpload })
  upload.add(filesOf(30))
  await expect.poll(() => upload.model.value.length).toBe(29)
})

test('the first group is read while the server opens the first file', { tags: ['slow'] }, async () => {
  const server = await startServer()
  const release = server.hold(({ step }) => step === 'open')
  const upload = headless({ action: server.action, autoUpload: false })
  const files = filesOf(300)
  upload.add(files)
  await expect.poll(() => upload.tasks.value.length).toBe(300)
  const read = vi.spyOn(Blob.prototype, 'arrayBuffer')
  onTestFinished(() => read.mockRestore())
  const submitting = upload.submit()
  const firstGroupSize = files.slice(1, 128).reduce((sum, { size }) => sum + size, 0)
  const largestRead = () => Math.max(...read.mock.contexts.map(({ size }) => size))
  await expect.poll(largestRead).toBeGreaterThan(firstGroupSize)
  expect(server.steps('ask')).toEqual([])

  release()
  await submitting
  const stored = await Promise.all(upload.model.value.map(({ url }) => server.download(url)))
  expect(stored.map(md5)).toEqual(files.map(({ bytes }) => md5(bytes)))
})
