// A real process is killed before each change to the disk in turn. The next one takes the folder over.
import { UploadError } from 'element-plus-chunked-upload/server'
import { cpSync, existsSync, readdirSync, rmSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterEach, expect, test, vi } from 'vitest'
import { copyFolderV2, cutPower, FILES, LOSSES, UPLOAD } from '../fixtures/folder-v2/about'
import { clientOf } from '../support/client'
import { md5, MiB, randomBytes, tempFolder } from '../support/files'
import { groupClientOf, memberOf } from '../support/groups'
import { gzipClientOf, textOf } from '../support/gzip'
import { listed, quietLogger, startServer, storedPaths } from '../support/server'
import { expectConsistent, recordsIn, serverProcess } from '../support/server-process'

const KEPT = randomBytes(100, 'kept')
const BYTES = randomBytes(200)
const HOUR = 3_600_000
const LONG = { timeout: 600_000 }

afterEach(() => vi.useRealTimers())

/** Runs `round(step)` until the process outlives it, and gives the number of kills. */
async function atEachStep(round) {
  let step = 0
  try {
    while (await round(step)) step++
  } catch (error) {
    error.message = `At step ${step}: ${error.message}`
    throw error
  }
  return step
}

function successor(directory, options) {
  const onComplete = ({ name }) => name === 'virus' && Promise.reject(new UploadError('refused', 'A virus'))
  return startServer({ directory, onComplete, logger: quietLogger(), ...options })
}

/** The server and its folder agree, and hold exactly these contents. */
async function expectStored(server, ...contents) {
  const files = await expectConsistent(server)
  expect(files.map(({ hash }) => hash).sort()).toEqual(contents.map(md5).sort())
}

/** Starts a process that dies at `step`, and tells whether that came before it had its index. */
async function diesWhileStarting(directory, step) {
  const doomed = await serverProcess(directory)
  await doomed.start(undefined, { dieAtStep: step })
  const stored = doomed.running.port && (await doomed.app('stored').catch(() => undefined))
  await doomed.kill()
  return !stored
}

async function sent(ann, name) {
  const { id } = await ann.open(BYTES, { name })
  await ann.put(id, BYTES)
  return id
}

/** `prepare` gives an id for `act`, which is done in the doomed process and repeated in its successor. */
const ACTS = {
  merging: { prepare: (ann) => sent(ann, 'a'), act: (ann, id) => ann.merge(id, BYTES), left: [KEPT, BYTES] },
  refusing: { prepare: (ann) => sent(ann, 'virus'), act: (ann, id) => ann.merge(id, BYTES), left: [KEPT] },
  deleting: {
    prepare: async (ann) => (await ann.upload(BYTES)).id,
    act: (ann, id) => ann.call('DELETE', `/files/${id}`),
    left: [KEPT],
  },
  'deleting a duplicate': {
    prepare: async (ann) => (await ann.upload(KEPT)).id,
    act: (ann, id) => ann.call('DELETE', `/files/${id}`),
    left: [KEPT],
  },
}

test.for(Object.keys(ACTS))('a kill while %s loses nothing and leaves nothing', LONG, async (name) => {
  const { prepare, act, left } = ACTS[name]
  const kills = await atEachStep(async (step) => {
    const doomed = await serverProcess()
    const ann = clientOf(await doomed.start())
    await ann.upload(KEPT)
    const id = await prepare(ann)
    await doomed.app('dieAtStep', step)
    const killed = await act(ann, id).then(
      () => false,
      () => true,
    )
    await doomed.kill()

    const next = await successor(doomed.directory)
    await expectConsistent(next)
    await act(clientOf(next.action), id)
    await expectStored(next, ...left)
    for (const file of await listed(next.handler.files)) await next.handler.files.delete(file.id)
    await next.restart({ expireAfter: 1 })
    await expect.poll(() => storedPaths(next.directory)).toEqual(['format.json'])
    await next.handler.close()
    return killed
  })
  expect(kills).toBeGreaterThan(3)
})

test('a kill at any step of a compressed chunk leaves all of its range or none', LONG, async () => {
  const bytes = textOf(2 * MiB)
  const first = 1000
  const last = bytes.length - 1000
  const kills = await atEachStep(async (step) => {
    const doomed = await serverProcess()
    const ann = gzipClientOf(await doomed.start())
    await ann.upload(KEPT)
    const { id } = await ann.open(bytes)
    await ann.putCompressed(id, bytes, 0, first)
    await doomed.app('dieAtStep', step)
    const response = await ann.putCompressed(id, bytes, first, last).catch(() => undefined)
    await doomed.kill()

    const next = await successor(doomed.directory)
    const client = gzipClientOf(next.action)
    const { ranges } = await client.open(bytes)
    const ends = response ? [last] : [first, last]
    expect(ranges).toBeOneOf(ends.map((end) => [[0, end]]))
    await client.putCompressed(id, bytes, ranges[0][1])
    await client.merge(id, bytes)
    await expectStored(next, KEPT, bytes)
    await next.handler.close()
    return !response
  })
  expect(kills).toBeGreaterThan(3)
})

test('a kill while keeping leaves the file kept, or with a deadline that still holds', LONG, async () => {
  const kills = await atEachStep(async (step) => {
    const doomed = await serverProcess()
    const { id } = await clientOf(await doomed.start(undefined, { expireUnkeptAfter: HOUR })).upload(KEPT)
    await doomed.app('dieAtStep', step)
    const isKept = await doomed.files.keep(id).catch(() => false)
    await doomed.kill()
    const [{ expiresAt }] = recordsIn(doomed.directory)
    if (isKept) expect(expiresAt).toBeUndefined()

    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 2 * HOUR, shouldAdvanceTime: true })
    const next = await successor(doomed.directory, { expireUnkeptAfter: HOUR })
    const left = expiresAt ? [] : [KEPT]
    await vi.waitFor(() => expectStored(next, ...left), 30_000)
    await next.handler.close()
    vi.useRealTimers()
    return !isKept
  })
  expect(kills).toBeGreaterThan(2)
})

test.for([
  ['group', 'send'],
  ['compressed group', 'sendCompressed'],
])(
  'a kill at any step of a %s, and again in the next start, gives each key one whole file',
  LONG,
  async ([, send]) => {
    const members = [
      memberOf('a', BYTES),
      memberOf('b', KEPT, { sent: false }),
      memberOf('c', randomBytes(9), { name: 'virus' }),
    ]
    const kills = await atEachStep(async (step) => {
      const doomed = await serverProcess()
      const ann = gzipClientOf(await doomed.start())
      const [kept] = await ann.send([memberOf('kept', KEPT)])
      await doomed.app('dieAtStep', step)
      const answer = await ann[send](members).catch(() => undefined)
      await doomed.kill()
      if (step % 2 === 0) await diesWhileStarting(doomed.directory, 3 + ((step / 2) % 12))

      const next = await successor(doomed.directory)
      await expectConsistent(next)
      const entries = await gzipClientOf(next.action)[send]([...members, memberOf('kept', KEPT)])
      const ids = (list) => list.map(({ file, error }) => file?.id ?? error.code)
      expect(ids(entries).slice(2)).toEqual(['refused', kept.file.id])
      if (answer) expect(ids(entries).slice(0, 3)).toEqual(ids(answer))
      await expectStored(next, KEPT, KEPT, BYTES)
      for (const file of await listed(next.handler.files)) await next.handler.files.delete(file.id)
      await next.restart()
      await expectStored(next)
      expect(storedPaths(next.directory)).toEqual(['format.json'])
      await next.handler.close()
      return !answer
    })
    expect(kills).toBeGreaterThan(15)
  },
)

test(
  'a kill while taking over and expiring spares the kept file, and the other still goes',
  LONG,
  async () => {
    const kills = await atEachStep(async (step) => {
      const onComplete = ({ id, size }) => size === KEPT.length && first.handler.files.keep(id)
      vi.useFakeTimers({ toFake: ['Date'], now: Date.now() - 120_000 })
      const first = await startServer({ expireUnkeptAfter: 60_000, onComplete })
      for (const bytes of [KEPT, BYTES]) await clientOf(first.action).upload(bytes)
      await first.handler.close()
      vi.useRealTimers()
      expect(first.storedFiles()).toHaveLength(2)

      const doomed = await serverProcess(first.directory)
      await doomed.start(undefined, { dieAtStep: step, expireUnkeptAfter: 1 })
      const isDead = () => Boolean(doomed.running.child.signalCode)
      const traces = () =>
        storedPaths(first.directory).filter(
          (path) => path.includes(md5(BYTES)) || /unkept|changes/.test(path),
        )
      await expect.poll(() => isDead() || !traces().length).toBe(true)
      const killed = isDead()
      await doomed.kill()

      const next = await successor(first.directory, { expireUnkeptAfter: 1 })
      await expect.poll(traces).toEqual([])
      await expectStored(next, KEPT)
      await next.handler.close()
      return killed
    })
    expect(kills).toBeGreaterThan(5)
  },
)

test(
  'a kill at any step of the migration from version 1 leaves a folder that opens whole',
  LONG,
  async () => {
    const upload = '07a641f52dfa497a66b220c08f085b2a'
    const kills = await atEachStep(async (step) => {
      const directory = tempFolder()
      cpSync(join(import.meta.dirname, '../fixtures/folder-v1'), directory, { recursive: true })
      utimesSync(join(directory, `uploads/${upload}.log`), new Date(), new Date())
      const killed = await diesWhileStarting(directory, step)

      const next = await successor(directory)
      await expectStored(next, Buffer.from('a finished file'))
      expect(await clientOf(next.action).open(Buffer.from('half of a file'))).toMatchObject({
        id: upload,
        ranges: [[0, 7]],
      })
      await next.handler.close()
      return killed
    })
    expect(kills).toBeGreaterThan(8)
  },
)

test('a kill at any step of the migration from version 2 brings back the lost files', LONG, async () => {
  const kills = await atEachStep(async (step) => {
    const directory = copyFolderV2()
    cutPower(directory, LOSSES.deleted, [FILES.twin, FILES.kept, FILES.unkept])
    cutPower(directory, LOSSES.zeroed, [FILES.result, FILES.last])
    const killed = await diesWhileStarting(directory, step)

    const next = await successor(directory)
    const files = Object.values(FILES)
    await expectStored(next, ...files.map(({ bytes }) => bytes))
    for (const { key, owner, id, bytes } of files) {
      const [{ file }] = await groupClientOf(next.action, owner).ask([memberOf(key, bytes)])
      expect([file?.id, file?.result], key).toEqual([id, key === 'result' ? { row: 7 } : undefined])
    }
    const expiring = recordsIn(directory).filter(({ expiresAt }) => expiresAt)
    expect(expiring.map(({ name }) => name)).toEqual(['unkept.txt'])
    const upload = await clientOf(next.action).open(UPLOAD.bytes)
    expect(upload).toMatchObject({ id: UPLOAD.id, ranges: UPLOAD.ranges })
    expect(existsSync(join(directory, 'journal'))).toBe(false)
    await next.handler.close()
    return killed
  })
  expect(kills).toBeGreaterThan(30)
})

test(
  'a process that freezes in the migration and loses its folder undoes nothing when it wakes',
  LONG,
  async () => {
    const freezes = await atEachStep(async (step) => {
      const directory = copyFolderV2()
      cutPower(directory, LOSSES.deleted, [FILES.twin, FILES.unkept, FILES.last])
      const first = await serverProcess(directory)
      await first.start(undefined, { freezeAtStep: step })
      const { child, frozen, port } = first.running
      const indexed = port && first.app('stored').catch(() => undefined)
      if (port && (await Promise.race([frozen, indexed]))) return false

      // As a successor in another container does after 6 seconds.
      for (const claim of readdirSync(join(directory, 'lock'))) rmSync(join(directory, 'lock', claim))
      const next = await serverProcess(directory)
      await next.start()
      await next.files.keep(FILES.unkept.id)
      const deleted = [FILES.twin, FILES.plain, FILES.last]
      for (const { id } of deleted) await next.files.delete(id)
      child.kill('SIGCONT')
      await sleep(100)
      await first.kill()

      const left = Object.values(FILES).filter((file) => !deleted.includes(file))
      await expectStored(next, ...left.map(({ bytes }) => bytes))
      expect(recordsIn(directory).filter(({ expiresAt }) => expiresAt)).toEqual([])
      expect(await clientOf(next.action).open(UPLOAD.bytes)).toMatchObject({ ranges: UPLOAD.ranges })
      await next.kill()
      return true
    })
    expect(freezes).toBeGreaterThan(30)
  },
)

test('a frozen process keeps its folder', async () => {
  const frozen = await serverProcess()
  const ann = clientOf(await frozen.start())
  frozen.running.child.kill('SIGSTOP')
  await expect((await successor(frozen.directory)).handler.files.usage('ann')).rejects.toThrow(
    'Another process',
  )
  frozen.running.child.kill('SIGCONT')
  expect((await ann.upload(BYTES)).status).toBe(200)
})
