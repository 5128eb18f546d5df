// A folder of version 2 has a journal. After a power cut, the files of its latest groups may be nowhere else.
import fs from 'node:fs'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { copyFolderV2, cutPower, DELETED_IDS, FILES, LOSSES, UPLOAD } from '../fixtures/folder-v2/about'
import { clientOf } from '../support/client'
import { fillDisk } from '../support/full-disk'
import { groupClientOf, memberOf } from '../support/groups'
import { listed, quietLogger, startServer, storedPaths } from '../support/server'
import { expectConsistent, expectServedAlike, recordsIn } from '../support/server-process'

const ALL = Object.values(FILES)
const without = (...gone) => ALL.filter((file) => !gone.includes(file))

async function start(directory, options) {
  const logger = quietLogger()
  const server = await startServer({ directory, logger, ...options })
  return Object.assign(server, { logger, ann: clientOf(server.action) })
}

function textsOf(files) {
  return files.map(({ id, owner, name, bytes }) => `${name} ${id} of ${owner}: ${bytes}`).sort()
}

async function expectFiles(server, files) {
  expect(textsOf(await expectConsistent(server))).toEqual(textsOf(files))
}

/** All that the fixture holds is there, and the folder has version 3. */
async function expectWhole(server) {
  await expectFiles(server, ALL)
  for (const { key, owner, id, bytes } of ALL) {
    const [{ file }] = await groupClientOf(server.action, owner).ask([memberOf(key, bytes)])
    expect([file?.id, file?.result], key).toEqual([id, key === 'result' ? { row: 7 } : undefined])
  }
  for (const id of DELETED_IDS) expect((await server.ann.download(id)).status).toBe(404)
  const expiring = recordsIn(server.directory).filter(({ expiresAt }) => expiresAt)
  expect(expiring.map(({ name }) => name)).toEqual(['unkept.txt'])
  expect(await server.ann.open(UPLOAD.bytes)).toMatchObject({ id: UPLOAD.id, ranges: UPLOAD.ranges })
  expect(JSON.parse(fs.readFileSync(join(server.directory, 'format.json'))).version).toBe(3)
  expect(fs.existsSync(join(server.directory, 'journal'))).toBe(false)
}

test('it opens whole, and its upload can be finished', async () => {
  const onComplete = vi.fn()
  const server = await start(copyFolderV2(), { onComplete })
  await expectWhole(server)
  expect(onComplete).not.toHaveBeenCalled()
  expect(server.logger.lines.filter((line) => !line.startsWith('info'))).toEqual([])

  await server.ann.put(UPLOAD.id, UPLOAD.bytes, 7)
  const { url } = await server.ann.merge(UPLOAD.id, UPLOAD.bytes)
  expect(await server.download(url)).toEqual(UPLOAD.bytes)
})

test('deleting all of its files leaves nothing', async () => {
  const server = await start(copyFolderV2())
  for (const [n, { id }] of ALL.entries()) {
    expect(await server.handler.files.delete(id)).toBe(true)
    await expectFiles(server, ALL.slice(n + 1))
  }
  await server.ann.call('DELETE', `/uploads/${UPLOAD.id}`)
  expect(storedPaths(server.directory)).toEqual(['format.json'])
})

describe('after a power cut', () => {
  test.for(Object.keys(LOSSES))('it opens whole when all that was not synced is %s', async (loss) => {
    const directory = copyFolderV2()
    cutPower(directory, LOSSES[loss])
    await expectWhole(await start(directory))
  })

  test('a file whose keep was lost stays, and the one that was never kept expires', async () => {
    const directory = copyFolderV2()
    const recordPath = ({ id }) => join(directory, `files/${id}.json`)
    const { expiresAt } = JSON.parse(fs.readFileSync(recordPath(FILES.unkept)))
    const kept = JSON.parse(fs.readFileSync(recordPath(FILES.kept)))
    fs.writeFileSync(recordPath(FILES.kept), JSON.stringify({ ...kept, expiresAt }))
    cutPower(directory, LOSSES.deleted, [FILES.unkept])

    vi.useFakeTimers({ toFake: ['Date'], now: expiresAt + 1000, shouldAdvanceTime: true })
    onTestFinished(() => vi.useRealTimers())
    const server = await start(directory, { expireUnkeptAfter: 1000 })
    await vi.waitFor(() => expectFiles(server, without(FILES.unkept)), 30_000)
  })

  const lastContents = FILES.late.bytes.length + FILES.last.bytes.length
  test.for([
    ['head', (journal) => journal.lastIndexOf('[{"record"') - 33, [FILES.late, FILES.last]],
    ['list', (journal) => journal.length - lastContents - 99, [FILES.late, FILES.last]],
    ['first content', (journal) => journal.length - lastContents + 1, [FILES.late, FILES.last]],
    ['last content', (journal) => journal.length - 1, [FILES.last]],
  ])('a journal torn in the %s of its last group gives whole files or none', async ([, endOf, lost]) => {
    const directory = copyFolderV2()
    cutPower(directory, LOSSES.deleted)
    const journal = join(directory, 'journal/4')
    fs.truncateSync(journal, endOf(fs.readFileSync(journal)))
    await expectFiles(await start(directory), without(...lost))
  })

  test('content that is zeroed in the journal too makes no file', async () => {
    const directory = copyFolderV2()
    cutPower(directory, LOSSES.deleted)
    const journal = join(directory, 'journal/4')
    const bytes = fs.readFileSync(journal)
    fs.writeFileSync(journal, bytes.fill(0, bytes.length - 5))
    await expectFiles(await start(directory), without(FILES.last))
  })

  test('the journal is replayed only once, so later deletes and keeps hold', async () => {
    const directory = copyFolderV2()
    cutPower(directory, LOSSES.deleted)
    const server = await start(directory)
    expect(await server.handler.files.delete(FILES.last.id)).toBe(true)
    expect(await server.handler.files.keep(FILES.unkept.id)).toBe(true)
    await server.restart()
    await expectFiles(server, without(FILES.last))
    expect(recordsIn(directory).filter(({ expiresAt }) => expiresAt)).toEqual([])
  })
})

describe.for([
  ['a full disk', {}],
  [
    'a full disk that has no room for a folder, and reports free space',
    { foldersFail: true, statfsTells: false },
  ],
])('on %s', ([, disk]) => {
  async function startFull(lost = [], lose = LOSSES.deleted) {
    const directory = copyFolderV2()
    cutPower(directory, lose, lost)
    const makeRoom = fillDisk(disk)
    onTestFinished(makeRoom)
    return Object.assign(await start(directory), { makeRoom })
  }

  async function expectServed(server, files) {
    expect(textsOf(await expectServedAlike(server))).toEqual(textsOf(files))
  }

  async function remove(server, { id, owner }) {
    expect((await clientOf(server.action, owner).call('DELETE', `/files/${id}`)).status).toBe(204)
  }

  test('downloads, deletes, list and usage work, and the full disk is logged', async () => {
    const server = await startFull()
    await expectServed(server, ALL)
    expect(server.logger.lines.join('\n')).toMatch(/^(warn|error): .*(full|space|room)/im)
    const deleted = [FILES.plain, FILES.single, FILES.last]
    for (const file of deleted) await remove(server, file)
    await expectServed(server, without(...deleted))

    await server.restart()
    await expectServed(server, without(...deleted))
    server.makeRoom()
    await server.restart()
    await expectFiles(server, without(...deleted))
  })

  test.for(Object.keys(LOSSES))(
    'a file that was %s answers 507, and is back once there is room',
    async (loss) => {
      const lost = [FILES.result, FILES.last]
      const server = await startFull(lost, LOSSES[loss])
      for (const { id } of lost) expect((await server.ann.download(id)).status).toBe(507)
      await expectServed(server, without(...lost))
      expect(server.logger.lines.join('\n')).toMatch(/^(warn|error): .*(full|space|room)/im)

      server.makeRoom()
      await expect.poll(async () => (await server.ann.download(FILES.last.id)).status).toBe(200)
      await vi.waitFor(() => expectWhole(server), 30_000)
    },
  )

  test.for(['with', 'without'])(
    'a deleted file does not return with the replay, %s a restart',
    async (restart) => {
      const server = await startFull([FILES.result])
      // One before the lost file in the journal, and one after it.
      const deleted = [FILES.unkept, FILES.last]
      for (const file of deleted) await remove(server, file)
      if (restart === 'with') await server.restart()
      await expectServed(server, without(FILES.result, ...deleted))

      server.makeRoom()
      await expect.poll(async () => (await server.ann.download(FILES.result.id)).status).toBe(200)
      await server.restart()
      await expectFiles(server, without(...deleted))
    },
  )

  test('content that only a file of the journal still uses is not lost', async () => {
    const server = await startFull([FILES.twin])
    await remove(server, FILES.single)
    expect(await listed(server.handler.files)).toHaveLength(ALL.length - 2)
    await server.restart()
    await expectServed(server, without(FILES.single, FILES.twin))

    server.makeRoom()
    await server.restart()
    await expectFiles(server, without(FILES.single))
  })
})
