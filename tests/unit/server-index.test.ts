// The index, the totals and the markers follow from the records.
import fs from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { idOf } from '../../src/server/ids'
import { md5, randomBytes, tempFolder } from '../support/files'
import { replaceCall } from '../support/full-disk'
import { groupClientOf, some } from '../support/groups'
import { listed, quietLogger, startServer, storedPaths } from '../support/server'

async function start(options) {
  const server = await startServer({ logger: quietLogger(), ...options })
  return { server, client: groupClientOf(server.action), at: (path) => join(server.directory, path) }
}

async function expectFiles({ handler: { files } }, ...entries) {
  const ids = (await listed(files, { owner: 'ann' })).map(({ id }) => id)
  expect(ids.sort()).toEqual(entries.map(({ file }) => file.id).sort())
  expect(await files.usage('ann')).toEqual({ files: entries.length, bytes: entries.length * 100 })
}

function replace(...args) {
  onTestFinished(replaceCall(...args))
}

test('a backup during which files are deleted and added keeps shared content, and drops unused content', async () => {
  const { server, client, at } = await start()
  const [shared, gone, late] = some(3)
  const [first, second, deleted] = await client.send([shared, { ...shared, key: 'copy' }, gone])
  const directory = tempFolder()
  const copy = (part) => fs.cpSync(at(part), join(directory, part), { recursive: true })
  copy('format.json')
  copy('files')
  for (const { file } of [first, deleted]) await server.handler.files.delete(file.id)
  await client.send([late])
  copy('content')

  const restored = await startServer({ directory })
  await expectFiles(restored, first, second)
  expect(storedPaths(directory).join()).not.toContain(late.hash)
  await restored.handler.files.delete(second.file.id)
  expect(await restored.download(first.file.url)).toEqual(shared.bytes)
  await expectFiles(restored, first)
  const [again] = await groupClientOf(restored.action).send([{ ...gone, key: 'again' }])
  await expectFiles(restored, first, again)
})

test('a file whose content the app has moved away can be deleted', async () => {
  const { server, client } = await start()
  const [{ file }] = await client.send(some(1))
  const { files } = server.handler
  fs.renameSync((await files.get(file.id)).location, join(tempFolder(), 'moved'))
  expect(await files.delete(file.id)).toBe(true)
  await expectFiles(server)
  expect(storedPaths(server.directory)).toEqual(['format.json'])
})

test('content that was cut short is mended by a repeat with the same key', async () => {
  const { server, client } = await start()
  const members = some(1)
  const [first] = await client.send(members)
  fs.truncateSync((await server.handler.files.get(first.file.id)).location, 5)
  expect(await client.ask(members)).toEqual([{}])
  const [second] = await client.send(members)
  for (const { file } of [first, second]) expect(await server.download(file.url)).toEqual(members[0].bytes)
})

test('a stray file in any folder stops nothing', async () => {
  const { server, client, at } = await start({ expireUnkeptAfter: 1e9 })
  const entries = await client.send(some(2))
  for (const user of ['ann', 'bob', 'cy']) await groupClientOf(server.action, user).open(randomBytes(9))
  await server.handler.close()
  for (const path of fs.readdirSync(server.directory, { recursive: true })) {
    if (fs.statSync(at(path)).isDirectory()) fs.writeFileSync(at(`${path}/.DS_Store`), 'stray')
  }
  const logger = quietLogger()
  await server.restart({ expireAfter: 1, logger })
  await expectFiles(server, ...entries)
  await expect.poll(() => fs.readdirSync(at('uploads'))).toEqual(['.DS_Store'])
  await server.restart()
  expect(logger.lines).toEqual([])
})

test('usage after a restart reads no record', async () => {
  const { server, client } = await start({ onComplete: () => 'result' })
  await client.send(some(30))
  const read = []
  replace(fs, 'readFileSync', (original, path, ...rest) => {
    read.push(String(path))
    return original(path, ...rest)
  })
  await server.restart()
  expect(await server.handler.files.usage('ann')).toEqual({ files: 30, bytes: 3000 })
  expect(read.filter((path) => path.includes(server.directory))).toEqual([])
})

test.for(['index', 'totals', 'nothing'])(
  'a damaged record that is restored is listed and counted again, if %s was lost meanwhile',
  async (lost) => {
    const { server, client, at } = await start()
    const members = some(2)
    const [damaged, other] = await client.send(members)
    await server.handler.close()
    const record = at(`files/${damaged.file.id}.json`)
    fs.copyFileSync(record, at('backup'))
    fs.writeFileSync(record, 'damaged')
    if (lost === 'index') fs.rmSync(at('index'), { recursive: true })
    if (lost === 'totals') fs.rmSync(at(storedPaths(server.directory).find((path) => path.includes('total'))))
    await server.restart()
    expect((await server.handler.files.usage('ann')).files).toBe(lost === 'nothing' ? 2 : 1)
    expect(await listed(server.handler.files, { owner: 'ann' })).toHaveLength(1)

    fs.renameSync(at('backup'), record)
    await expectFiles(server, damaged, other)
    expect(await server.download(damaged.file.url)).toEqual(members[0].bytes)
  },
)

test('a key that was used again while its record was damaged leaves both files', async () => {
  const { server, client, at } = await start()
  const members = some(1)
  const [first] = await client.send(members)
  const record = at(`files/${first.file.id}.json`)
  const text = fs.readFileSync(record)
  fs.writeFileSync(record, 'damaged')
  const [second] = await client.send(members)
  fs.writeFileSync(record, text)
  await expectFiles(server, first, second)
  await server.handler.files.delete(first.file.id)
  await expectFiles(server, second)
  expect(await client.ask(members)).toEqual([second])
})

test('the index works on a file system with no symbolic links', async () => {
  replace(fs, 'symlinkSync', () => {
    throw Object.assign(new Error('EPERM'), { code: 'EPERM' })
  })
  const { server, client } = await start()
  const members = some(2)
  const entries = await client.send(members)
  await server.restart()
  expect(await client.ask(members)).toEqual(entries)
  await server.handler.files.delete(entries[0].file.id)
  await expectFiles(server, entries[1])
})

test('the totals of 3,000 owners are built in many turns of the event loop', { tags: ['slow'] }, async () => {
  const { server, client, at } = await start()
  const [{ file }] = await client.send(some(1))
  const { location } = await server.handler.files.get(file.id)
  await server.handler.close()
  const record = JSON.parse(fs.readFileSync(at(`files/${file.id}.json`)))
  for (let n = 0; n < 3000; n++) {
    const copy = { ...record, id: md5(`${n}`), owner: `${n}` }
    const group = join(dirname(dirname(location)), idOf(copy.owner, copy.size, copy.fingerprint))
    fs.mkdirSync(group)
    fs.copyFileSync(location, join(group, copy.hash))
    fs.writeFileSync(at(`files/${copy.id}.json`), JSON.stringify(copy))
  }
  fs.rmSync(at('index'), { recursive: true })

  let writesInTurn = 0
  let mostWritesInTurn = 0
  function endTurn() {
    writesInTurn = 0
  }
  replace(fs, 'writeFileSync', (original, ...args) => {
    if (!writesInTurn) setImmediate(endTurn)
    writesInTurn++
    mostWritesInTurn = Math.max(mostWritesInTurn, writesInTurn)
    return original(...args)
  })
  await server.restart()
  expect(await server.handler.files.usage('2999')).toEqual({ files: 1, bytes: 100 })
  expect(mostWritesInTurn).toBeGreaterThan(0)
  expect(mostWritesInTurn).toBeLessThan(3000)
  await server.handler.close()
  // Here, since it takes longer than a test's clean-up may.
  fs.rmSync(server.directory, { recursive: true })
})
