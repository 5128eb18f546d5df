// Several clients work at random against a real process. At a random step it is killed, or its disk fills,
// or it is frozen and loses its folder. All that it acknowledged must hold, and the folder must agree with itself.
//
//   FAULT_SEEDS=200       runs that many seeds
//   FAULT_FIRST_SEED=42   starts at that one
//
// A seed fixes the plan, but not how the clients' requests interleave. A failure may need several runs to return.
import { readdirSync, renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterEach, expect, onTestFailed, onTestFinished, test, vi } from 'vitest'
import { clientOf } from '../support/client'
import { md5, randomBytes } from '../support/files'
import { frameOf, groupClientOf, memberOf } from '../support/groups'
import { listed, quietLogger, startServer } from '../support/server'
import { expectConsistent, expectServedAlike, recordsIn, serverProcess } from '../support/server-process'

const { FAULT_FIRST_SEED = 1, FAULT_SEEDS = 24 } = process.env
const SEEDS = Array.from({ length: Number(FAULT_SEEDS) }, (_, n) => Number(FAULT_FIRST_SEED) + n)

const HOUR = 3_600_000
const BRIEF_LIFETIME = 200
const CLIENTS = ['ann', 'ann', 'ann', 'bob']
// Many files get one of these, and so are duplicates. They have one size and fingerprint, and so share a folder.
const COMMON_CONTENTS = ['a', 'b', 'c'].map((letter) => Buffer.from('same'.padEnd(300, letter)))
// For the folder's upkeep to end: expiry, and what a start clears away.
const SETTLING = { timeout: 15_000, interval: 50 }

afterEach(() => vi.useRealTimers())

function diceOf(seed) {
  let count = 0
  const roll = (n) => {
    count++
    return randomBytes(4, `${seed}/${count}`).readUInt32LE() % n
  }
  return { roll, pick: (list) => list[roll(list.length)] }
}

/** A failure after which a client tries again later. Any other one fails the test. */
class Setback extends Error {}

/** What the clients have done and were told, and the processes that they talk to. */
class Run {
  /** Each file that a client has tried to upload, by its name, which is also its key. */
  uploads = new Map()
  /** The upload of each id that a client or the app has seen. */
  known = new Map()
  kept = new Set()
  deleted = new Set()
  /** The ids for which a delete was sent, with or without an answer. */
  doomed = new Set()
  /** The tasks that have not succeeded yet. A task is a function of the server that it talks to. */
  unfinished = new Set()
  servers = []
  history = []

  constructor(seed) {
    this.seed = seed
    this.dice = diceOf(seed)
    this.clients = CLIENTS.map((owner, n) => ({ owner, dice: diceOf(`${seed}/client ${n}`) }))
    this.hooks = this.dice.pick(['none', 'scan', 'all', 'all'])
    onTestFailed(() => process.stderr.write(this.report()))
  }

  report() {
    const title = `Seed ${this.seed} failed. To repeat it: FAULT_FIRST_SEED=${this.seed} FAULT_SEEDS=1`
    const logs = this.servers.map(({ log }, n) => `Process ${n + 1}:\n${log.slice(0, 3000)}`)
    return ['', title, `Hooks: ${this.hooks}`, ...this.history, ...logs, ''].join('\n')
  }

  async start(server, options) {
    const lifetimes = { expireUnkeptAfter: HOUR, briefLifetime: BRIEF_LIFETIME }
    await server.start(undefined, { hooks: this.hooks, ...lifetimes, ...options })
    this.servers.push(server.running)
    expect(server.running.port, 'the port of a new process').toBeDefined()
    return server
  }

  /** A file may be gone if a delete was sent for it, or if it was to expire and has not been kept. */
  mustExist(id) {
    const mayExpire = this.known.get(id).isBrief && !this.kept.has(id)
    return !this.doomed.has(id) && !mayExpire
  }

  /** Each client does `count` new tasks, one after the other. */
  work(server, count) {
    const workAs = async (client) => {
      for (let n = 0; n < count; n++) await this.attempt(server, newTask(this, client))
    }
    return Promise.all(this.clients.map(workAs))
  }

  repeat(server, tasks = [...this.unfinished]) {
    return Promise.all(tasks.map((task) => this.attempt(server, task)))
  }

  async attempt(server, task) {
    this.unfinished.add(task)
    try {
      await task(server)
      this.unfinished.delete(task)
    } catch (error) {
      const isCutOff = error instanceof TypeError && /fetch failed|terminated/.test(error.message)
      if (!isCutOff && !(error instanceof Setback)) throw error
      this.history.push(`Setback: ${error.message}`)
    }
  }
}

// The tasks

function newTask(run, client) {
  const { dice } = client
  const kind = dice.pick(['group', 'group', 'group', 'chunks', 'chunks', 'keep', 'keep', 'delete', 'delete'])
  const id = dice.pick([...run.known.keys()].slice(-12))
  if (id && kind === 'keep') return (server) => keep(run, server, id)
  if (id && kind === 'delete') {
    const byRoute = dice.roll(2) === 0
    return (server) => remove(run, server, id, byRoute)
  }

  const isBrief = dice.roll(3) === 0
  const count = kind === 'chunks' ? 1 : 1 + dice.roll(5)
  const uploads = Array.from({ length: count }, () => newUpload(run, client, isBrief))
  const send = kind === 'chunks' ? sendChunks : sendGroup
  return async (server) => {
    const http = groupClientOf(server.action + (isBrief ? '/brief' : ''), client.owner)
    // The server asks for a new try when content or an upload has gone meanwhile.
    for (let tries = 0; tries < 10; tries++) {
      const waiting = uploads.filter(({ isDone }) => !isDone)
      if (!waiting.length) return
      await send(run, server, http, waiting)
    }
    throw new Setback(`${uploads[0].name} makes no progress`)
  }
}

function newUpload(run, { owner, dice }, isBrief) {
  const refusable = { none: [], scan: ['virus'], all: ['virus', 'forbidden'] }[run.hooks]
  const kind = dice.pick([...refusable, ...Array(8).fill('file')])
  const name = `${kind}-${run.uploads.size}`
  const own = randomBytes(10 + dice.roll(3000), name)
  const bytes = dice.pick([own, own, own, ...COMMON_CONTENTS])
  const asksFirst = dice.roll(2) === 0
  const upload = { name, owner, bytes, isBrief, asksFirst, isRefusable: kind !== 'file', ids: new Set() }
  run.uploads.set(name, upload)
  return upload
}

function acknowledge(run, upload, file) {
  expect(upload.isRefusable, `${upload.name} was accepted`).toBe(false)
  expect(file).toMatchObject({ name: upload.name, hash: md5(upload.bytes) })
  expect(file.result).toBe(run.hooks === 'all' ? upload.name : undefined)
  upload.isDone = true
  upload.ids.add(file.id)
  run.known.set(file.id, upload)
}

/** Throws unless the status is one that this server may give now. */
function setBack(server, status, what) {
  const mayFail = server.wasFrozen && status >= 500
  const isExpected = mayFail || status === 503 || (status === 507 && server.wasFull)
  expect(isExpected, `${what} got ${status}`).toBe(true)
  throw new Setback(`${what} got ${status}`)
}

/** Returns if the upload has been refused, or has to be sent again. */
function noteError(server, upload, { status, code }) {
  if (code === 'incomplete' || code === 'not-found') return
  if (code === 'refused') {
    expect(upload.isRefusable, `${upload.name} was refused`).toBe(true)
    upload.isDone = true
    return
  }
  if (status === 507) upload.foundNoRoom = true
  setBack(server, status, upload.name)
}

async function sendChunks(run, server, http, [upload]) {
  const { name, bytes, asksFirst } = upload
  // With the key at its start, an upload is merged by its last chunk.
  const key = asksFirst ? undefined : name
  const opened = await http.open(bytes, { name, key, hash: md5(bytes) })
  if (opened.status !== 200) return noteError(server, upload, opened)
  if (opened.file) return acknowledge(run, upload, opened.file)

  const middle = bytes.length >> 1
  const held = opened.ranges.find(([start]) => start === 0)?.[1] ?? 0
  const ends = opened.duplicate ? [] : [middle, bytes.length].filter((end) => end > held)
  for (const end of ends) {
    const written = await http.put(opened.id, bytes, end === middle ? 0 : middle, end)
    if (written.status !== 200) return noteError(server, upload, written)
    if (written.file) return acknowledge(run, upload, written.file)
  }
  const merged = await http.merge(opened.id, bytes, { key: name })
  if (merged.status === 200) acknowledge(run, upload, merged)
  else if (merged.status !== 202) noteError(server, upload, merged)
}

async function sendGroup(run, server, http, uploads) {
  const memberFor = ({ name, bytes, isHeld }) => memberOf(name, bytes, { name, sent: !isHeld })

  /** All entries are noted before the first failure is thrown. */
  function noteEntries(asked, response) {
    if (response.status !== 200) setBack(server, response.status, `The group of ${asked[0].name}`)
    const failures = []
    for (const [n, { file, error, duplicate, pending }] of response.files.entries()) {
      asked[n].isHeld = Boolean(duplicate || pending)
      try {
        if (file) acknowledge(run, asked[n], file)
        if (error) noteError(server, asked[n], error)
      } catch (failure) {
        failures.push(failure)
      }
    }
    if (failures.length) throw failures.find((failure) => !(failure instanceof Setback)) ?? failures[0]
  }

  if (uploads[0].asksFirst) {
    const files = uploads.map((upload) => ({ ...memberFor(upload), bytes: undefined }))
    noteEntries(uploads, await http.call('POST', '/uploads/group/ask', { files }))
  }
  const waiting = uploads.filter(({ isDone }) => !isDone)
  if (waiting.length) noteEntries(waiting, await http.post(frameOf(waiting.map(memberFor))))
}

async function keep(run, server, id) {
  const isKept = await server.files.keep(id).catch((error) => {
    if (error instanceof TypeError) throw error
    setBack(server, error.code === 'ENOSPC' ? 507 : (error.status ?? 500), `Keeping ${id} (${error.message})`)
  })
  if (isKept) run.kept.add(id)
  else if (!run.known.get(id).isBrief) expect(run.mustExist(id), `keep did not find ${id}`).toBe(false)
}

/** A delete needs no room, so only a process that has lost its folder may fail it. */
async function remove(run, server, id, byRoute) {
  run.doomed.add(id)
  if (byRoute) {
    const { status } = await clientOf(server.action, run.known.get(id).owner).call('DELETE', `/files/${id}`)
    expect(status, `Deleting ${id}`).not.toBe(507)
    if (status !== 204 && status !== 404) setBack(server, status, `Deleting ${id}`)
  } else {
    await server.files.delete(id).catch((error) => {
      throw server.wasFrozen ? new Setback(`Deleting ${id}: ${error.message}`) : error
    })
  }
  // "No such file" must be true as well.
  run.deleted.add(id)
}

// The checks

/** `files` are those that a server has now, with their bytes. */
function expectPromisesKept(run, files) {
  const ids = files.map(({ id }) => id)
  const names = files.map(({ name }) => name)
  expect(names, 'one file for each key').toEqual([...new Set(names)])
  for (const { id, name, owner, bytes } of files) {
    const upload = run.uploads.get(name)
    expect([owner, bytes.equals(upload.bytes)], `owner and bytes of ${name}`).toEqual([upload.owner, true])
    expect(run.deleted.has(id), `${name} (${id}) is back after its delete`).toBe(false)
    expect(Boolean(upload.isRefusable && upload.isDone), `${name} exists after its refusal`).toBe(false)
  }
  for (const [id, { name }] of run.known)
    if (run.mustExist(id)) expect(ids.includes(id), `${name} (${id}) exists`).toBe(true)
}

/** Waits until the files that `isDue` is true of have expired, and then checks all. */
async function expectSound(run, server, isDue) {
  const files = await vi.waitFor(async () => {
    const due = recordsIn(server.directory).filter((record) => record.expiresAt && isDue(record))
    expect(due, 'files that are to expire').toEqual([])
    return expectConsistent(server)
  }, SETTLING)
  expectPromisesKept(run, files)
  for (const { id, name, expiresAt } of recordsIn(server.directory))
    if (run.kept.has(id)) expect(expiresAt, `the deadline of ${name}, which was kept`).toBeUndefined()
}

const isBriefRecord = ({ expiresAt }) => expiresAt < Date.now() + HOUR / 2

/** Lets the clients finish, and checks the folder as it is, after a restart, and after all deadlines. */
async function finish(run, server) {
  await run.repeat(server)
  await run.work(server, 1)
  expect(run.unfinished.size, 'tasks that a sound server has not finished').toBe(0)
  await expectSound(run, server, isBriefRecord)

  await server.kill(run.dice.pick(['SIGTERM', 'SIGKILL']))
  const logger = quietLogger()
  const next = await startServer({ directory: server.directory, logger })
  await expectSound(run, next, () => false)

  const lasting = recordsIn(server.directory).filter(({ expiresAt }) => !expiresAt)
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 2 * HOUR, shouldAdvanceTime: true })
  await next.restart({ expireUnkeptAfter: HOUR })
  await vi.waitFor(async () => {
    const files = await expectConsistent(next)
    expect(files.map(({ id }) => id).sort(), 'after all deadlines').toEqual(
      lasting.map(({ id }) => id).sort(),
    )
  }, SETTLING)
  expect(logger.lines.filter((line) => line.startsWith('error'))).toEqual([])
}

// The events

/**
 * Has the event come while the clients work: before a change to the disk, or at a moment by `fromOutside`.
 * Returns once it has come, with that work, which may not have ended.
 */
async function strike(run, server, plan, fromOutside) {
  const { dice } = run
  const trigger = dice.pick([
    { step: dice.roll(150) },
    { step: dice.roll(150) },
    { call: 'rename', step: dice.roll(25) },
    { call: 'unlink', step: dice.roll(10) },
    { delay: dice.roll(60) },
  ])
  run.history.push(`Plan: ${JSON.stringify({ ...plan, ...trigger })}`)
  const isPlanned = trigger.delay === undefined
  if (isPlanned) await server.app('plan', { ...plan, ...trigger })
  const working = run.work(server, 4)
  // A failure is thrown where the work is awaited.
  working.catch(() => undefined)

  const { running } = server
  const hasCome = () => running.log.includes('Event: ')
  const coming = new Promise((resolve) => running.child.stderr.on('data', () => hasCome() && resolve()))
  await Promise.race([working, isPlanned ? coming : sleep(trigger.delay)])
  if (!hasCome()) await fromOutside()
  return { working }
}

async function kill(run, server) {
  const { working } = await strike(run, server, { event: 'die' }, server.kill)
  await Promise.all([working, server.running.exited])
  await run.start(server)
  await expectSound(run, server, isBriefRecord)
  return server
}

async function fill(run, server) {
  const { dice } = run
  const disk = { room: dice.pick([0, 0, 200, 5000]), foldersFail: !dice.roll(2), statfsTells: !dice.roll(2) }
  server.wasFull = true
  const { working } = await strike(run, server, { event: 'fill', disk }, () => server.app('fillDisk', disk))
  await working
  await server.app('plan', { step: -1 })
  const completed = await server.app('completed')

  if (dice.roll(2)) {
    run.history.push('Restart on the full disk')
    await server.kill('SIGTERM')
    await run.start(server, { fullDisk: disk })
  }
  await run.work(server, 2)
  completed.push(...(await server.app('completed')))
  expectPromisesKept(run, await vi.waitFor(() => expectServedAlike(server), SETTLING))

  if (dice.roll(2)) {
    run.history.push('Restart with room')
    await server.kill(dice.pick(['SIGTERM', 'SIGKILL']))
    await run.start(server)
  } else {
    await server.app('makeRoom')
  }
  server.wasFull = false
  await expectSound(run, server, isBriefRecord)
  // A file whose `onComplete` has run may stay, even if there was no room for the result.
  const unheard = recordsIn(server.directory).filter(
    ({ name }) => run.uploads.get(name).foundNoRoom && !completed.includes(name),
  )
  expect(unheard, 'files that got 507').toEqual([])
  return server
}

/** Gives the claim the name of another container's process, or removes it as a successor does after 6 seconds. */
function estrange(directory, { waits }) {
  const lock = join(directory, 'lock')
  for (const claim of readdirSync(lock)) {
    if (waits) renameSync(join(lock, claim), join(lock, claim.replace(/^\w+/, 'elsewhere')))
    else rmSync(join(lock, claim))
  }
}

async function freeze(run, first, { waits = false } = {}) {
  const { dice } = run
  const { child } = first.running
  first.wasFrozen = true
  const { working } = await strike(run, first, { event: 'freeze' }, () => child.kill('SIGSTOP'))
  // Some clients give up waiting and ask the second process. The first one still answers them when it wakes.
  const repeated = [...run.unfinished].filter(() => dice.roll(2))

  estrange(first.directory, { waits })
  const second = await run.start(await serverProcess(first.directory))
  if (waits) {
    expect(second.running.log).toContain('of another machine or container')
    await expect.poll(() => second.running.log).toContain('over from process')
  }
  for (const { id, name } of await listed(second.files)) {
    const upload = run.uploads.get(name)
    if (upload.isRefusable) continue
    run.known.set(id, upload)
    const fate = dice.pick(['keep', 'keep', 'delete', 'none'])
    if (fate === 'keep') await keep(run, second, id)
    if (fate === 'delete') await remove(run, second, id)
  }
  await run.repeat(second, repeated)

  const secondStays = waits || dice.roll(4) > 0
  if (!secondStays) {
    run.history.push('The second process ends before the first wakes')
    await second.kill(dice.pick(['SIGTERM', 'SIGKILL']))
  }
  // Again and again, since the process may come to its planned step only now.
  const waking = setInterval(() => child.kill('SIGCONT'), 10)
  onTestFinished(() => clearInterval(waking))
  if (secondStays) await workBesideWoken(run, first, second, working)
  else await takeFolderBack(first, working)
  const survivor = secondStays ? second : first
  await expectSound(run, survivor, isBriefRecord)
  return survivor
}

async function workBesideWoken(run, woken, second, working) {
  await Promise.all([run.work(second, 2), sleep(BRIEF_LIFETIME)])
  // Its `files` methods would wait 10 seconds for the folder.
  const hasEnded = await Promise.race([working.then(() => true), sleep(200, false)])
  expect(woken.running.child.exitCode, 'the exit code of the woken process').toBeNull()
  await woken.kill(hasEnded ? 'SIGTERM' : 'SIGKILL')
  await working
}

async function takeFolderBack(woken, working) {
  await working
  const statusOfOpening = async () => (await clientOf(woken.action).open(Buffer.from('any'))).status
  await expect.poll(statusOfOpening).toBe(200)
  woken.wasFrozen = false
}

async function runWith(seed, event, options) {
  const run = new Run(seed)
  const server = await run.start(await serverProcess())
  await run.work(server, 2)
  await finish(run, await event(run, server, options))
}

const EVENTS = [
  ['a kill', kill],
  ['a full disk', fill],
  ['a take-over from a frozen process', freeze],
]

for (const seed of SEEDS) {
  const [name, event] = EVENTS[seed % EVENTS.length]
  test(`seed ${seed}: all that was acknowledged holds after ${name}`, () => runWith(seed, event))
}

test('a process that is frozen in another container loses its folder, and does no harm when it wakes', () =>
  runWith(0, freeze, { waits: true }))
