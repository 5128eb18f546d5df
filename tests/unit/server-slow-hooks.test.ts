import { UploadError } from 'element-plus-chunked-upload/server'
import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { md5, randomBytes, tempFolder } from '../support/files'
import { gated } from '../support/gated'
import { frameOf, groupClientOf, memberOf, some } from '../support/groups'
import { listed, quietLogger, startServer, storedPaths } from '../support/server'
import { runServer, scriptOf } from '../support/server-process'

const unsent = (member) => ({ ...member, sent: false })

async function start(options) {
  const logger = quietLogger()
  const server = await startServer({ logger, ...options })
  return { server, logger, files: server.handler.files, client: groupClientOf(server.action) }
}

/** Shortens the 10 seconds after which a request responds with `pending`. */
function shortenTimeout(milliseconds) {
  const realTimer = setTimeout
  const timer = vi.spyOn(globalThis, 'setTimeout')
  timer.mockImplementation((run, ms, ...rest) => realTimer(run, ms === 10_000 ? milliseconds : ms, ...rest))
  onTestFinished(() => timer.mockRestore())
}

/** Sends a request, and gives the function that disconnects and waits until the server has noticed. */
function sendToLeave(server, line, type, body) {
  const closed = new Promise((resolve) => {
    server.intercept = (req, res, pass) => {
      server.intercept = undefined
      res.on('close', resolve)
      pass()
    }
  })
  const { socket } = groupClientOf(server.action).begin(line, {
    'Content-Type': type,
    'Content-Length': body.length,
  })
  socket.write(body)
  return async () => {
    socket.destroy()
    await closed
  }
}

const sendGroupToLeave = (server, members) =>
  sendToLeave(server, 'POST /uploads/group/send', 'application/octet-stream', frameOf(members))

describe('a slow beforeUpload', () => {
  test('runs once for each file of a group, whose bytes wait for the next request', async () => {
    shortenTimeout(300)
    const beforeUpload = vi.fn(() => sleep(120))
    const { server, client, files } = await start({ beforeUpload })
    const members = some(8)
    let entries = await client.send(members)
    expect(entries.at(-1)).toEqual({ pending: true })
    while (entries.some(({ pending }) => pending)) entries = await client.send(members.map(unsent))

    for (const [n, { file }] of entries.entries())
      expect(await server.download(file.url)).toEqual(members[n].bytes)
    expect([beforeUpload.mock.calls.length, await files.usage('ann')]).toEqual([8, { files: 8, bytes: 800 }])
    expect(storedPaths(server.directory).join()).not.toContain('changes')
  })

  test('does not hold back the response to ask', async () => {
    const beforeUpload = gated()
    const { client } = await start({ beforeUpload })
    expect(await client.ask(some(3))).toEqual([{}, {}, {}])
    beforeUpload.open()
    await client.open(randomBytes(1))
    expect(beforeUpload.mock.calls.map(([{ name }]) => name)).toEqual(['k0.bin', 'a.bin'])
  })

  test('starts for no file of a client that has left, and none of them is made', async () => {
    const beforeUpload = gated()
    const { server, client, files, logger } = await start({ beforeUpload })
    const leaveGroup = sendGroupToLeave(server, some(5))
    await expect.poll(() => beforeUpload).toHaveBeenCalled()
    const description = JSON.stringify({ name: 'alone', size: 1, fingerprint: 'f' })
    const leaveAlone = sendToLeave(server, 'POST /uploads', 'application/json', description)
    await expect.poll(() => server.steps('open')).toHaveLength(1)
    await leaveAlone()
    await leaveGroup()
    beforeUpload.open()

    await client.open(randomBytes(1))
    expect(beforeUpload.mock.calls.map(([{ name }]) => name)).toEqual(['k0.bin', 'a.bin'])
    expect([await listed(files), logger.lines]).toEqual([[], []])
  })

  test('leaves no bytes for good of a client that never comes back', async () => {
    shortenTimeout(50)
    const beforeUpload = gated()
    const { server, client, files } = await start({ beforeUpload })
    await client.send(some(3))
    beforeUpload.open()
    await expect.poll(() => listed(files)).toHaveLength(1)
    const staged = () => storedPaths(server.directory).filter((path) => path.startsWith('changes'))
    expect(staged()).toHaveLength(2)

    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 601_000, shouldAdvanceTime: true })
    onTestFinished(() => vi.useRealTimers())
    // A further handler starts the folder's upkeep at once.
    await startServer({ directory: server.directory })
    await expect.poll(staged).toEqual([])
  })
})

describe('a slow onComplete', () => {
  test('hears of each file that is made, and no more are made for a client that has left', async () => {
    const onComplete = gated()
    const { server, files } = await start({ onComplete })
    const leave = sendGroupToLeave(server, some(40))
    await expect.poll(() => onComplete).toHaveBeenCalledTimes(16)
    expect(await listed(files)).toHaveLength(16)
    await leave()
    onComplete.open()
    await server.restart()
    expect([onComplete.mock.calls.length, (await listed(server.handler.files)).length]).toEqual([16, 16])
  })

  test.for(['in the hook', 'after the hook'])(
    'runs once for a file that the app deletes %s',
    async (when) => {
      shortenTimeout(200)
      const gate = gated()
      const onComplete = vi.fn(async ({ id }) => {
        if (when === 'in the hook') await files.delete(id)
        await gate()
        return 'moved'
      })
      const { client, files } = await start({ onComplete })
      const [grouped, alone] = some(2)
      const { id } = await client.open(alone.bytes)
      await client.put(id, alone.bytes)
      const merge = () => client.merge(id, alone.bytes, { key: alone.key })
      expect([await client.send([grouped]), (await merge()).status]).toEqual([[{ pending: true }], 202])
      await expect.poll(() => gate).toHaveBeenCalledTimes(2)
      // The retry after a lost response brings the bytes again.
      expect([await client.ask([grouped]), await client.send([grouped])]).toEqual([[{}], [{ pending: true }]])

      gate.open()
      const ids = onComplete.mock.calls.map(([file]) => file.id)
      for (const fileId of ids) await files.delete(fileId)
      await expect.poll(async () => (await client.ask([grouped]))[0].file?.id).toBe(ids[0])
      expect(await merge()).toMatchObject({ id: ids[1], result: 'moved' })
      expect([onComplete.mock.calls.length, await listed(files)]).toEqual([2, []])
    },
  )

  test('that deletes its file runs once also if the response is lost', async () => {
    const onComplete = vi.fn(({ id }) => files.delete(id))
    const { client, files } = await start({ onComplete })
    const [member] = some(1)
    const { bytes, key } = member
    const entries = await client.send([member])
    expect([await client.send([member]), await client.ask([member])]).toEqual([entries, entries])
    expect((await client.open(bytes, { hash: md5(bytes), key })).file).toEqual(entries[0].file)
    expect(onComplete).toHaveBeenCalledTimes(1)
  })

  test('that refuses a file after its client has left lets the retry bring the bytes again', async () => {
    const refusing = gated(() => Promise.reject(new UploadError('refused', 'Not now')))
    const { server, client, files } = await start({ onComplete: vi.fn().mockImplementationOnce(refusing) })
    const members = some(1)
    const leave = sendGroupToLeave(server, members)
    await expect.poll(() => refusing).toHaveBeenCalled()
    await leave()
    refusing.open()
    await expect.poll(() => files.usage('ann')).toEqual({ files: 0, bytes: 0 })
    const [{ file }] = await client.send(members)
    expect(await server.download(file.url)).toEqual(members[0].bytes)
  })

  test("for one owner's heavy data does not hold up another's files", async () => {
    const gate = gated()
    const { server, client } = await start({ onComplete: ({ owner }) => owner === 'ann' && gate() })
    const heavy = some(20).map((member) => ({ ...member, data: { text: 'x'.repeat(250_000) } }))
    const sending = Promise.all(heavy.map((member) => client.send([member])))
    await expect.poll(() => server.steps('send')).toHaveLength(20)
    await expect.poll(() => gate).toHaveBeenCalled()
    expect(await groupClientOf(server.action, 'bob').send([heavy[0]])).toMatchObject([{ file: {} }])
    gate.open()
    await sending
  })

  test('is forgotten once the client has heard, so the key of a deleted file makes a new one', async () => {
    const { server, client, files } = await start({ onComplete: () => 'result' })
    const [member] = some(1)
    const [first] = await client.send([member])
    await files.delete(first.file.id)
    const [second] = await client.send([member])
    expect(await server.download(second.file.url)).toEqual(member.bytes)
  })
})

test(
  '256 groups with 250 KiB of data each wait in a heap of 256 MiB',
  { tags: ['slow'], timeout: 180_000 },
  async () => {
    const script = await scriptOf('tests/support/slow-hooks-main.ts')
    const { port } = await runServer(['--max-old-space-size=256', script, tempFolder()])
    // About 5 MB as objects.
    const member = memberOf('key', randomBytes(100), { data: { list: Array(85_000).fill({}) } })
    const frame = frameOf([member])

    async function store(owner) {
      const client = groupClientOf(`http://127.0.0.1:${port}`, `${owner}`)
      for (;;) {
        const { files } = await client.post(frame)
        if (!files[0].pending) return files[0].file.size
      }
    }
    const owners = Array.from({ length: 256 }, (_, n) => n)
    expect(await Promise.all(owners.map(store))).toEqual(Array(256).fill(100))
  },
)
