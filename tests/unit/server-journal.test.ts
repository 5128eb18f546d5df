// A group is acknowledged after one sync, of the journal. A power cut may take all else that it wrote.
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { filesIn } from '../support/files'
import { groupClientOf, memberOf } from '../support/groups'
import { listed, quietLogger, startServer, storedPaths } from '../support/server'

const some = (count, prefix = 'k') =>
  Array.from({ length: count }, (_, n) => memberOf(`${prefix}${n}`, randomBytes(500)))

async function start(options) {
  const logger = quietLogger()
  const server = await startServer({ logger, ...options })
  await server.handler.files.usage('ann')
  return { server, logger, client: groupClientOf(server.action) }
}

/** Puts `replacement(original, ...args)` in the place of a function of `fs`, until the test ends. */
function replace(object, name, replacement) {
  const original = object[name]
  object[name] = function (...args) {
    return replacement.call(this, original.bind(this), ...args)
  }
  syncBuiltinESMExports()
  onTestFinished(() => {
    object[name] = original
    return syncBuiltinESMExports()
  })
}

/** The inode of each sync from here on. */
async function watchSyncs() {
  const synced = []
  const handle = await fs.promises.open(import.meta.filename)
  await handle.close()
  for (const name of ['sync', 'datasync'])
    replace(Object.getPrototypeOf(handle), name, function (original) {
      synced.push(fs.fstatSync(this.fd).ino)
      return original()
    })
  for (const name of ['fsync', 'fdatasync', 'fsyncSync', 'fdatasyncSync'])
    replace(fs, name, (original, fd, done) => {
      synced.push(fs.fstatSync(fd).ino)
      return original(fd, done)
    })
  return synced
}

const LOSSES = {
  deleted: (path) => fs.rmSync(path),
  emptied: (path) => fs.truncateSync(path),
  'cut short': (path) => fs.truncateSync(path, fs.statSync(path).size >> 1),
  zeroed: (path) => fs.writeFileSync(path, Buffer.alloc(fs.statSync(path).size)),
}

/** Spoils each file that was never synced, and starts again. */
async function cutPower(server, synced, lose) {
  await server.handler.close()
  const paths = storedPaths(server.directory).flatMap((path) =>
    path === 'format.json' ? [] : join(server.directory, path),
  )
  const unsynced = paths.filter((path) => !synced.includes(fs.statSync(path).ino))
  unsynced.forEach(lose)
  await server.restart()
  return unsynced
}

async function expectStored(server, members, entries) {
  for (const [n, { file }] of entries.entries())
    expect(await server.download(file.url)).toEqual(members[n].bytes)
  expect(await groupClientOf(server.action).ask(members)).toEqual(entries)
  expect(await listed(server.handler.files, { owner: 'ann' })).toHaveLength(members.length)
  expect(await server.handler.files.usage('ann')).toEqual({
    files: members.length,
    bytes: members.length * 500,
  })
}

test.for([
  [1, {}],
  [2, { onComplete: ({ name }) => name, expireUnkeptAfter: 1e9 }],
])('a group takes %i syncs with the options %o, and a new segment one more', async ([count, options]) => {
  vi.useFakeTimers({ toFake: ['Date'] })
  onTestFinished(() => vi.useRealTimers())
  const { client } = await start(options)
  const synced = await watchSyncs()
  await client.send(some(2, 'first'))
  expect(synced.splice(0)).toHaveLength(count + 1)
  const members = some(40)
  await client.ask(members)
  expect((await client.send(members)).filter(({ file }) => file)).toHaveLength(40)
  expect(synced).toHaveLength(count)
})

test.for(Object.keys(LOSSES))(
  'acknowledged files come back when all that was not synced is %s',
  async (loss) => {
    const onComplete = vi.fn(({ name }) => name)
    const { server, client, logger } = await start({ onComplete, expireUnkeptAfter: 1e9 })
    const synced = await watchSyncs()
    const members = some(4)
    const entries = await client.send(members)
    members.push({ ...members[0], key: 'copy', sent: false })
    entries.push(...(await client.send(members.slice(4))))
    await server.handler.files.keep(entries[1].file.id)

    expect((await cutPower(server, synced, LOSSES[loss])).length).toBeGreaterThan(15)
    await expectStored(server, members, entries)
    const deadlineOf = ({ file }) =>
      JSON.parse(fs.readFileSync(join(server.directory, `files/${file.id}.json`))).expiresAt
    expect(entries.slice(0, 2).map(deadlineOf)).toEqual([expect.any(Number), undefined])
    expect([onComplete.mock.calls.length, logger.lines]).toEqual([5, []])
  },
)

test('a deleted file stays deleted, and one that shares its content stays whole', async () => {
  const { server, client } = await start()
  const synced = await watchSyncs()
  const [member] = some(1)
  const copy = { ...member, key: 'copy', sent: false }
  const [first, second] = await client.send([member, copy])
  await server.handler.files.delete(first.file.id)
  await cutPower(server, synced, LOSSES.zeroed)
  await expectStored(server, [copy], [second])
})

test('a journal that ends anywhere inside its last group gives whole files or none', async () => {
  const { server, client } = await start()
  const [members, last] = [some(2), some(2, 'last')]
  const journal = join(server.directory, 'journal/1')
  const entries = await client.send(members)
  const from = fs.statSync(journal).size
  const lastEntries = await client.send(last)
  const bytes = fs.readFileSync(journal)
  for (const [end, whole] of [
    [from + 3, 0],
    [from + 99, 0],
    [bytes.length - 501, 0],
    [bytes.length - 1, 1],
  ]) {
    await server.handler.close()
    for (const part of ['files', 'content', 'index'])
      fs.rmSync(join(server.directory, part), { recursive: true })
    fs.writeFileSync(journal, bytes.subarray(0, end))
    await server.restart()
    await expectStored(
      server,
      [...members, ...last.slice(0, whole)],
      [...entries, ...lastEntries.slice(0, whole)],
    )
  }
})

test('the journal goes in the background, once all that it stands for is synced', async () => {
  const { server, client } = await start({ onComplete: () => 'result' })
  const synced = await watchSyncs()
  const members = some(3)
  const entries = await client.send(members)
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 60_000, shouldAdvanceTime: true })
  onTestFinished(() => vi.useRealTimers())
  await expect.poll(() => filesIn(join(server.directory, 'journal')), { timeout: 30_000 }).toEqual([])
  for (const { path, size } of filesIn(server.directory))
    if (size && path !== 'format.json')
      expect(synced).toContain(fs.statSync(join(server.directory, path)).ino)
  await cutPower(server, synced, LOSSES.emptied)
  await expectStored(server, members, entries)
})

test('a file that finds the disk full fails alone, and leaves nothing', async () => {
  const { server, client } = await start()
  const members = some(3)
  let isFull = true
  replace(fs, 'writeFileSync', (original, path, content) => {
    if (!isFull || !path.endsWith(members[0].hash)) return original(path, content)
    original(path, content.subarray(0, 10))
    throw Object.assign(new Error('full'), { code: 'ENOSPC' })
  })
  const [failed, ...entries] = await client.send(members)
  expect(failed.error).toMatchObject({ status: 507, code: 'no-space' })
  isFull = false
  await server.restart()
  await expectStored(server, members.slice(1), entries)
  expect(storedPaths(server.directory).join()).not.toContain(members[0].hash)
})

test('contents that do not fit get no-space, and a duplicate beside them its file', async () => {
  const { client } = await start()
  const [held, fresh] = some(2)
  await client.send([held])
  replace(fs.promises, 'statfs', async (original, path) => ({ ...(await original(path)), bavail: 0 }))
  const entries = await client.send([fresh, { ...held, key: 'copy', sent: false }])
  expect(entries).toMatchObject([{ error: { status: 507 } }, { file: { size: 500 } }])
})
