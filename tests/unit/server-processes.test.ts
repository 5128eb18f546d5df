import { mkdirSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { clientOf } from '../support/client'
import { KiB, md5, randomBytes, tempFolder } from '../support/files'
import { closing, listen, quietLogger, startServer } from '../support/server'
import { serverProcess } from '../support/server-process'

const BYTES = randomBytes(100 * KiB)

test.for(['SIGKILL', 'SIGTERM'])(
  'a second process waits, and takes the folder over after %s',
  async (signal) => {
    const first = await serverProcess()
    const second = await serverProcess(first.directory)
    const early = clientOf(await first.start())
    const { id } = await early.open(BYTES)
    await early.put(id, BYTES, 0, 1000)

    const action = await second.start()
    const refused = await clientOf(action).put(id, BYTES)
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '2'])
    expect(second.running.log).toContain(`is in use by process ${first.running.child.pid}`)

    await first.kill(signal)
    await expect.poll(() => second.running.log).toContain('over from process')
    expect((await clientOf(action).put(id, BYTES, 1000)).ranges).toEqual([[0, BYTES.length]])
    expect((await clientOf(action).merge(id, BYTES)).hash).toBe(md5(BYTES))
  },
)

test('of processes that start at once, exactly one has the folder', async () => {
  const directory = tempFolder()
  const servers = [
    await serverProcess(directory),
    await serverProcess(directory),
    await serverProcess(directory),
  ]
  const clients = (await Promise.all(servers.map((server) => server.start()))).map((url) => clientOf(url))
  const statuses = async () =>
    (await Promise.all(clients.map((ann) => ann.open(BYTES)))).map(({ status }) => status).sort()
  await expect.poll(statuses).toEqual([200, 503, 503])
})

test(
  "another machine's claim holds while it is renewed, whatever its clock says",
  { tags: ['slow'] },
  async () => {
    const directory = tempFolder()
    const claim = join(directory, 'lock', 'elsewhere.1.1.1.claim')
    mkdirSync(join(directory, 'lock'))
    writeFileSync(claim, '')
    let time = 0
    const renewing = setInterval(() => {
      time++
      utimesSync(claim, time, time)
    }, 100)
    onTestFinished(() => clearInterval(renewing))
    const server = await startServer({ directory, logger: quietLogger() })
    await expect(server.handler.files.usage('ann')).rejects.toThrow('Another process')
    clearInterval(renewing)
    await expect.poll(async () => (await clientOf(server.action).open(BYTES)).status).toBe(200)
  },
)

test('a process whose claim was taken away stops writing', async () => {
  const server = await startServer({ logger: quietLogger() })
  const ann = clientOf(server.action)
  const { id } = await ann.open(BYTES)
  const chunk = ann.begin(`PUT /uploads/${id}?offset=0`, { 'Content-Length': BYTES.length })
  await ann.put(id, BYTES, 0, 0)
  const lock = join(server.directory, 'lock')
  const [own] = readdirSync(lock)
  writeFileSync(join(lock, 'elsewhere.1.1.1.claim'), '')
  rmSync(join(lock, own))
  await expect.poll(async () => (await ann.open(BYTES)).status).toBe(503)
  chunk.socket.write(BYTES)
  expect(await chunk.status).toBe(503)
  expect(statSync(join(server.directory, `uploads/${id}.part`)).size).toBe(0)
})

test('two handlers in one process share a folder, also after a hot reload', async () => {
  const server = await startServer()
  vi.resetModules()
  const { createUploadHandler } = await import('element-plus-chunked-upload/server')
  await server.handler.ready
  const other = clientOf(
    await listen(closing(createUploadHandler({ directory: server.directory, owner: () => 'ann' }))),
  )
  const { id } = await clientOf(server.action).open(BYTES)
  await Promise.all([clientOf(server.action).put(id, BYTES, 0, 1000), other.put(id, BYTES, 500, 2000)])
  expect((await other.merge(id, BYTES)).code).toBe('incomplete')
  await server.handler.close()
  await other.put(id, BYTES, 2000)
  expect(md5((await other.download((await other.merge(id, BYTES)).id)).bytes)).toBe(md5(BYTES))
})

test('the data of open uploads stays out of memory, also after a restart', { tags: ['slow'] }, async () => {
  const server = await serverProcess()
  const small = { nodeFlags: ['--max-old-space-size=64'] }
  const ann = clientOf(await server.start(undefined, small))
  // Each takes about 5 MB as objects.
  const data = { list: Array(85_000).fill({}) }
  const ids = []
  for (let n = 0; n < 48; n++) ids.push((await ann.open(BYTES, { name: `${n}`, data })).id)
  await server.kill()
  await server.start(undefined, small)
  for (const id of ids) expect((await ann.put(id, BYTES, 0, 1)).ranges).toEqual([[0, 1]])
})
