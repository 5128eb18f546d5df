import { singleRequestTransport } from 'element-plus-chunked-upload'
import { beforeEach, expect, test } from 'vitest'
import { startBackEnd, status } from '../support/back-ends/back-end'
import { md5 } from '../support/files'
import { fileOf, headless, hurry } from '../support/headless'
import { reply, startServer } from '../support/server'

const MINUTE = 60_000
const filesOf = (count) => Array.from({ length: count }, (_, n) => fileOf(`${n}.txt`, `file ${n}`))

beforeEach(hurry)

/** A plain server that has taken one file, and then answers as `isDown(call)` says. */
async function afterOneFile(isDown, props) {
  const server = await startBackEnd({ 'POST /upload': ({ part }, store) => ({ url: store(part.bytes) }) })
  const upload = headless({ transport: singleRequestTransport({ url: `${server.url}/upload` }), ...props })
  upload.add(fileOf('first', 'first'))
  await upload.submit()
  const failures = []
  server.intercept = (call, pass) => {
    if (!isDown(call)) return pass()
    failures.push(Date.now())
    return status(502)
  }
  return { server, upload, failures }
}

test(
  'a queue of 200 waits as one through two minutes of 502, with one request at a time',
  { tags: ['slow'] },
  async () => {
    const end = Date.now() + 2 * MINUTE
    const { server, upload, failures } = await afterOneFile(() => Date.now() < end)
    const files = filesOf(200)
    upload.add(files)
    await upload.submit()
    expect(upload.errors).toEqual([])
    expect(upload.model.value.slice(1).map(({ url }) => md5(server.files[url.split('/').pop()]))).toEqual(
      files.map(({ bytes }) => md5(bytes)),
    )
    const gaps = failures.slice(8).map((time, index) => time - failures[index + 7])
    expect(gaps.length).toBeGreaterThan(5)
    expect(Math.min(...gaps)).toBeGreaterThan(2000)
  },
)

test('one large file waits for a server that refuses connections, and goes on from where it was', async () => {
  const server = await startServer()
  let end
  server.intercept = (req, res, pass, { offset }) => {
    if (offset === 200_000) end ??= Date.now() + MINUTE
    return Date.now() < end ? req.socket.resetAndDestroy() : pass()
  }
  const upload = headless({ action: server.action, chunkSize: 100_000 })
  const file = fileOf('a.bin', 400_000)
  upload.add(file)
  await upload.submit()
  expect([upload.errors, server.bytesAcknowledged()]).toEqual([[], file.size])
  expect(md5(await server.download(upload.model.value[0].url))).toBe(md5(file.bytes))
})

test('after ten minutes all fail at once, and Retry all takes them up', { tags: ['slow'] }, async () => {
  let isDown = true
  const { upload, failures } = await afterOneFile(() => isDown)
  upload.add(filesOf(200))
  await upload.submit()
  expect(upload.errors.map(({ status }) => status)).toEqual(Array(200).fill(502))
  expect((failures.at(-1) - failures[0]) / MINUTE).toBeCloseTo(10, 0)
  isDown = false
  upload.retryAll()
  await upload.submit()
  expect(upload.model.value).toHaveLength(201)
})

test('an hour in which the device sleeps does not count as outage', async () => {
  const { now } = Date
  let tries = 0
  const { upload } = await afterOneFile(() => {
    tries++
    if (tries === 6) Date.now = () => now() + 60 * MINUTE
    return tries < 10
  })
  upload.add(filesOf(1))
  const { succeeded, failed } = await upload.submit()
  expect([succeeded.length, failed, tries]).toEqual([2, [], 10])
})

test.for([
  [1, 3],
  [1, 1],
  [3, 3],
])('%i bad files fail alone and soon, with %i at a time', async ([bad, parallelFiles]) => {
  const { upload, failures } = await afterOneFile(({ part }) => parseInt(part.name) < bad, { parallelFiles })
  upload.add(filesOf(8))
  await upload.submit()
  expect(upload.statuses().slice(1)).toEqual([...Array(bad).fill('error'), ...Array(8 - bad).fill('success')])
  expect(failures.length).toBeLessThanOrEqual(bad * 10)
})

test('retries that are given keep their meaning', async () => {
  const { upload, failures } = await afterOneFile(() => true, { retries: 4 })
  upload.add(filesOf(2))
  await upload.submit()
  expect([upload.errors.length, failures.length]).toEqual([2, 10])
})

test('a server that never answered is not waited for', async () => {
  const server = await startServer()
  server.intercept = (req, res) => reply(req, res, 502)
  const upload = headless({ action: server.action })
  upload.add(filesOf(2))
  await upload.submit()
  expect([upload.errors.length, server.requests.length]).toEqual([2, 12])
})
