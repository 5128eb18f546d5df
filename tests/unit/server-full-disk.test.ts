import fs from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { md5, randomBytes } from '../support/files'
import { fillDisk, replaceCall } from '../support/full-disk'
import { groupClientOf, some } from '../support/groups'
import { listed, quietLogger, startServer, storedPaths } from '../support/server'

async function start(options) {
  const logger = quietLogger()
  const server = await startServer({ logger, ...options })
  await server.handler.files.usage('ann')
  return { server, logger, client: groupClientOf(server.action) }
}

function fill(options) {
  const makeRoom = fillDisk(options)
  onTestFinished(makeRoom)
  return makeRoom
}

/** Lets the renames to such paths fail, as when their folder cannot grow. */
function failRenames(isFull) {
  const undo = replaceCall(fs, 'renameSync', (original, from, to) => {
    if (isFull(to)) throw Object.assign(new Error('full'), { code: 'ENOSPC' })
    return original(from, to)
  })
  onTestFinished(undo)
  return undo
}

test.for(['with', 'without'])(
  'after a restart on a full disk %s the index, downloads and deletes work, and it is logged once',
  async (index) => {
    const { server, client, logger } = await start({ onComplete: () => 'result' })
    const members = some(3, 500)
    const [first, second, copy] = await client.send([members[0], members[1], { ...members[0], key: 'copy' }])
    await server.handler.close()
    if (index === 'without') fs.rmSync(join(server.directory, 'index/files'), { recursive: true })
    const makeRoom = fill({ foldersFail: true })
    await server.restart()

    const { files } = server.handler
    expect(await server.download(second.file.url)).toEqual(members[1].bytes)
    const refused = await client.open(members[2].bytes)
    expect([refused.status, refused.code]).toEqual([507, 'no-space'])
    expect((await client.call('DELETE', `/files/${second.file.id}`)).status).toBe(204)
    expect(await files.delete(first.file.id)).toBe(true)
    expect(storedPaths(server.directory).join()).not.toContain(`${members[1].hash},`)
    expect(await listed(files, { owner: 'ann' })).toMatchObject([{ id: copy.file.id }])
    expect(await files.usage('ann')).toEqual({ files: 1, bytes: 500 })
    expect(logger.lines).toEqual([expect.stringMatching(/^warn: .*The disk is full/)])

    makeRoom()
    await client.send([members[2]])
    expect(await files.usage('ann')).toEqual({ files: 2, bytes: 1000 })
    expect(await server.download(copy.file.url)).toEqual(members[0].bytes)
  },
)

test.for([0, 700, 1500, 1900, 2200])('files that got 507 with %i bytes of room never exist', async (room) => {
  const { server, client } = await start()
  await client.send(some(2, 500, 'old'))
  const makeRoom = fill({ room, statfsTells: false })
  const entries = await client.send(some(3, 500))
  expect(entries.at(-1).error).toMatchObject({ status: 507, code: 'no-space' })
  const { files } = server.handler
  const stored = await listed(files)
  expect(stored).toHaveLength(2 + entries.filter(({ file }) => file).length)

  for (const { id } of stored) await files.delete(id)
  makeRoom()
  await server.restart()
  expect(await server.handler.files.usage('ann')).toEqual({ files: 0, bytes: 0 })
  expect(storedPaths(server.directory)).toEqual(['format.json'])
})

test('a file that finds the disk full fails alone, and leaves nothing', async () => {
  const onComplete = vi.fn()
  const { server, client } = await start({ onComplete })
  const members = some(3, 500)
  failRenames((path) => path.endsWith(members[0].hash))
  const entries = await client.send(members)
  expect(entries).toMatchObject([{ error: { status: 507 } }, { file: {} }, { file: {} }])
  expect([await server.handler.files.usage('ann'), onComplete.mock.calls.length]).toEqual([
    { files: 2, bytes: 1000 },
    2,
  ])
  expect(storedPaths(server.directory).join()).not.toContain(members[0].hash)
})

test('an upload whose record finds no room keeps its bytes', async () => {
  const { server, client } = await start()
  const bytes = randomBytes(1000)
  const { id } = await client.open(bytes)
  await client.put(id, bytes)
  const makeRoom = failRenames((path) => path.endsWith('.json'))
  expect((await client.merge(id, bytes)).status).toBe(507)
  makeRoom()
  expect(md5(await server.download((await client.merge(id, bytes)).url))).toBe(md5(bytes))
})

test('with no room for a new name, the server starts, and deletes work', async () => {
  const { server, client } = await start()
  const [first, second] = await client.send(some(2, 500))
  await server.handler.close()
  failRenames((path) => path.endsWith('.remove'))
  const refuse = () => {
    throw Object.assign(new Error('No inode is left'), { code: 'ENOSPC' })
  }
  onTestFinished(replaceCall(fs, 'writeFileSync', refuse))
  onTestFinished(replaceCall(fs.promises, 'writeFile', refuse))
  await server.restart()
  const { files } = server.handler
  expect(await files.delete(first.file.id)).toBe(true)
  expect(await listed(files, { owner: 'ann' })).toMatchObject([{ id: second.file.id }])
  expect(await files.usage('ann')).toEqual({ files: 1, bytes: 500 })
})

test('contents that do not fit get no-space, and a duplicate beside them its file', async () => {
  const { client } = await start()
  const [held, fresh] = some(2, 500)
  await client.send([held])
  fill({ room: 400 })
  const entries = await client.send([fresh, { ...held, key: 'copy', sent: false }])
  expect(entries).toMatchObject([{ error: { status: 507 } }, { file: { size: 500 } }])
})
