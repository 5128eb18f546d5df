// From Node 26, a FileHandle that is garbage collected while open ends the process.
import { existsSync, readdirSync, readlinkSync } from 'node:fs'
import { open } from 'node:fs/promises'
import { connect } from 'node:net'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { expect, onTestFinished, test, vi } from 'vitest'
import { clientOf } from '../support/client'
import { MiB, randomBytes } from '../support/files'
import { listen, quietLogger, startServer } from '../support/server'

// More than the socket's buffers hold, so that a download waits for its client.
const BYTES = randomBytes(16 * MiB)

async function fileHandlePrototype() {
  const handle = await open(import.meta.filename)
  await handle.close()
  return Object.getPrototypeOf(handle)
}

async function setUp(options) {
  const server = await startServer({ logger: quietLogger(), ...options })
  const ann = clientOf(server.action)
  const { id } = await ann.upload(BYTES)
  const prototype = await fileHandlePrototype()
  const createReadStream = vi.spyOn(prototype, 'createReadStream')
  onTestFinished(() => createReadStream.mockRestore())

  /** Sends `count` requests for the file on one connection, and reads none of the responses. */
  function requestFile(count) {
    const { port, pathname } = new URL(server.action)
    const socket = connect(port, '127.0.0.1')
    socket.write(`GET ${pathname}/files/${id} HTTP/1.1\r\nHost: test\r\n\r\n`.repeat(count))
    return socket
  }

  /** For each download that has started, whether its file is open. */
  const openStates = () => createReadStream.mock.contexts.map(({ fd }) => fd !== -1)
  return { server, ann, id, prototype, requestFile, openStates }
}

test.for([
  ['a download', 1],
  ['pipelined downloads', 3],
])('the file is closed when the client cancels %s', async ([, count]) => {
  const { requestFile, openStates } = await setUp()
  const socket = requestFile(count)
  await expect.poll(openStates).toEqual(Array(count).fill(true))
  socket.destroy()
  await expect.poll(openStates).toEqual(Array(count).fill(false))
})

test('the file is closed when the client has left before the download starts', async () => {
  const canDownload = vi.fn((req) => new Promise((resolve) => req.socket.once('close', () => resolve(true))))
  const { requestFile, openStates } = await setUp({ canDownload })
  const socket = requestFile(2)
  await expect.poll(() => canDownload).toHaveBeenCalledTimes(2)
  socket.destroy()
  await expect.poll(openStates).toEqual([false, false])
})

test('the file is closed, and the download fails, when the disk cannot be read', async () => {
  const { ann, id, prototype, openStates } = await setUp()
  const read = vi.spyOn(prototype, 'read').mockRejectedValue(new Error('EIO'))
  onTestFinished(() => read.mockRestore())
  await expect(ann.download(id)).rejects.toThrow()
  await expect.poll(openStates).toEqual([false])
})

test.runIf(existsSync('/proc/self/fd'))(
  'a stream of files.open that the app abandons is closed, with no complaint',
  async () => {
    setFlagsFromString('--expose-gc')
    const collectGarbage = runInNewContext('gc')
    const warnings = vi.fn()
    process.on('warning', warnings)
    onTestFinished(() => process.off('warning', warnings))
    const { server, id } = await setUp()
    const { files } = server.handler
    const { location } = await files.get(id)
    function isOpen() {
      collectGarbage()
      const links = readdirSync('/proc/self/fd').map((descriptor) => `/proc/self/fd/${descriptor}`)
      return links.some((link) => existsSync(link) && readlinkSync(link) === location)
    }

    const url = await listen(async (req, res) => (await files.open(id)).pipe(res))
    const socket = connect(new URL(url).port, '127.0.0.1')
    socket.write('GET / HTTP/1.1\r\nHost: test\r\n\r\n')
    await expect.poll(isOpen).toBe(true)
    socket.destroy()
    await expect.poll(isOpen).toBe(false)
    expect(warnings).not.toHaveBeenCalled()
  },
)
