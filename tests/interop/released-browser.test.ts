import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect } from 'vitest'
import { test } from '../support/browser'
import { KiB, makeFile, MiB, tempFolder } from '../support/files'
import { buildReleasedHarness, released, RELEASES } from '../support/released'
import { startServer } from '../support/server'
import { startTus } from '../support/tus'

/** The first release has neither groups nor `restore-key`. */
const LATER_RELEASES = RELEASES.slice(1)
const CHUNK = 100 * KiB

const harnesses = mkdtempSync(join(tmpdir(), 'released-harness-'))
beforeAll(async () => {
  for (const commit of RELEASES) await buildReleasedHarness(commit, harnesses)
}, 300_000)
afterAll(() => rmSync(harnesses, { recursive: true }))

/** Runs in the page. */
function mountField({ protocol, ...props }) {
  const transport = protocol === 'tus' ? window.lib.tusTransport({ url: '/tus' }) : undefined
  window.mount({ transport, ...props })
}

/** Opens a release's client on the server's origin, so that it shares its storage with the current one. */
function openReleased(open, release, server, props) {
  const serveFile = (route) =>
    route.fulfill({ path: join(harnesses, new URL(route.request().url()).pathname) })
  return open(mountField, {
    server,
    arg: props,
    url: `${server.url}/${release}/index.html`,
    before: (page) => page.route(`${server.url}/${release}/**`, serveFile),
  })
}

async function startReleasedServer(release) {
  const { createUploadHandler } = (await released(release)).server
  const directory = tempFolder()
  const server = await startServer()
  await server.handler.close()
  server.handler = createUploadHandler({ directory, basePath: '/api/upload', owner: () => 'ann' })
  return server
}

/** A server for a protocol, on which only the first chunk of each file arrives until `letThrough` is called. */
async function startStalling(protocol) {
  const server = protocol === 'tus' ? await startTus() : await startServer({ onComplete: ({ data }) => data })
  let isStalling = true
  const stall = (req, res, pass, { offset }) => {
    if (!isStalling || !(offset > 0)) pass()
  }
  if (protocol === 'tus') server.meddle = stall
  else server.intercept = stall

  const chunks = () => server.requests.filter(({ method }) => method === 'PUT' || method === 'PATCH')
  return Object.assign(server, {
    stalledCount: () => chunks().filter(({ offset }) => offset > 0).length,
    offsets: () => chunks().map(({ offset }) => offset),
    letThrough() {
      isStalling = false
      server.requests.length = 0
    },
  })
}

/** Closes the release's page, and opens the current client in its place. */
async function upgrade(open, { page, server }, props) {
  await page.close()
  server.letThrough()
  return open(mountField, { server, arg: props })
}

/** The state of each row in the database, in the order of the picks, and how many files have a copy there. */
function savedIn({ page }) {
  return page.evaluate(async () => {
    const resultOf = (request) =>
      new Promise((resolve) => {
        request.onsuccess = () => resolve(request.result)
      })
    if (!(await indexedDB.databases()).length) return undefined
    const database = await resultOf(indexedDB.open('chunked-upload-v1'))
    const values = await resultOf(database.transaction('rows').objectStore('rows').getAll())
    database.close()
    const rows = values.filter((value) => !(value instanceof Blob))
    return {
      rows: rows.map((row) => (row.result ? 'finished' : row.status)),
      copies: values.length - rows.length,
    }
  })
}

async function expectAllStored(app, files) {
  await app.until(...files.map(() => 'success'))
  await expect.poll(app.model).toHaveLength(files.length)
  for (const [index, entry] of (await app.model()).entries()) await app.expectStored(entry, files[index])
}

describe.for(LATER_RELEASES)('a large file and a group of small ones', (release) => {
  async function expectUploads(app) {
    const large = makeFile('large.bin', 12 * MiB)
    // Only a long queue goes in groups.
    const small = Array.from({ length: 40 }, (_, index) => makeFile(`${index}.bin`, (index + 1) * 5 * KiB))
    await app.pick(large, ...small)
    await expectAllStored(app, [large, ...small])
    const { requests, steps } = app.server
    expect(steps('chunk').filter(({ offset }) => offset > 0)).not.toEqual([])
    expect(steps('send')).not.toEqual([])
    expect(requests.filter(({ status }) => status >= 400)).toEqual([])
  }

  test(`go from the ${release} client to the current server`, async ({ open }) => {
    await expectUploads(await openReleased(open, release, await startServer(), { multiple: true }))
  })

  test(`go from the current client to the ${release} server`, async ({ open }) => {
    await expectUploads(await open({ multiple: true }, { server: await startReleasedServer(release) }))
  })
})

const SIGNED = { folder: 1, policy: 'old policy', signature: 'old signature' }
const SIGNED_AGAIN = { folder: 1, policy: 'new policy', signature: 'new signature' }

describe.for(RELEASES)('an upload that the %s client began', (release) => {
  const DATA = [
    ['no data', undefined, undefined],
    ['a token that has changed', { folder: 1, token: 'old' }, { folder: 1, token: 'new' }],
    ['a policy and a signature', SIGNED, SIGNED],
  ]

  describe.for(['native', 'tus'])('over %s', (protocol) => {
    test.for(DATA)('resumes with %s', async ([, dataThen, dataNow], { open }) => {
      const server = await startStalling(protocol)
      const props = { protocol, chunkSize: CHUNK }
      const file = makeFile('a.bin', 3 * CHUNK)
      const old = await openReleased(open, release, server, { ...props, data: dataThen })
      await old.pick(file)
      await expect.poll(server.stalledCount).toBe(1)

      const app = await upgrade(open, old, { ...props, data: dataNow })
      await app.pick(file)
      await app.expectStored(await app.uploaded(), file)
      expect(server.offsets()).toEqual([CHUNK, 2 * CHUNK])
    })
  })
})

describe.for(LATER_RELEASES)('what the %s client saved', (release) => {
  const PROPS = { restoreKey: 'ann:order:1', multiple: true, chunkSize: CHUNK }

  /** Leaves one row that is under way, with its first chunk on the server. */
  async function beginRow(open, props, file) {
    const server = await startStalling(props.protocol)
    const old = await openReleased(open, release, server, props)
    await old.pick(file)
    await expect.poll(server.stalledCount).toBe(1)
    await expect
      .poll(() => savedIn(old))
      .toMatchObject({ rows: ['queued'], copies: file.size > 10 * MiB ? 0 : 1 })
    return old
  }

  test('a tus session is not resumed for another folder', async ({ open }) => {
    const props = { protocol: 'tus', chunkSize: CHUNK }
    const server = await startStalling('tus')
    const file = makeFile('a.bin', 3 * CHUNK)
    const old = await openReleased(open, release, server, { ...props, data: SIGNED })
    await old.pick(file)
    await expect.poll(server.stalledCount).toBe(1)

    const app = await upgrade(open, old, { ...props, data: { ...SIGNED, folder: 2 } })
    await app.pick(file)
    const { id } = await app.uploaded()
    expect(server.metadata(id).folder).toBe('2')
  })

  test('unfinished rows come back as they were, for their own folder', async ({ open }) => {
    const server = await startStalling('native')
    const files = ['running', 'paused'].map((name) => makeFile(name, 3 * CHUNK))
    const old = await openReleased(open, release, server, { ...PROPS, data: { folder: 1, token: 'old' } })
    await old.pick(...files)
    await expect.poll(server.stalledCount).toBe(2)
    await old.click('Pause paused')
    await expect.poll(() => savedIn(old)).toEqual({ rows: ['queued', 'paused'], copies: 2 })

    const app = await upgrade(open, old, { ...PROPS, data: { folder: 2, token: 'new' } })
    await app.until('success', 'paused')
    await app.click('Resume paused')
    await expectAllStored(app, files)
    for (const { response } of await app.model()) expect(response.result).toEqual({ folder: 1, token: 'new' })
    expect(server.offsets()).toEqual([CHUNK, 2 * CHUNK, CHUNK, 2 * CHUNK])
  })

  test('a row that waited for submit() still waits', async ({ open }) => {
    const props = { ...PROPS, autoUpload: false }
    const file = makeFile('a.bin', 3 * CHUNK)
    const old = await openReleased(open, release, await startStalling('native'), props)
    await old.pick(file)
    await expect.poll(() => savedIn(old)).toEqual({ rows: ['ready'], copies: 1 })

    const app = await upgrade(open, old, props)
    await app.until('ready')
    await app.page.evaluate(() => void window.upload.value.submit())
    await expectAllStored(app, [file])
  })

  test('the row of a large file goes on when the file is picked again', async ({ open }) => {
    const props = { ...PROPS, chunkSize: 6 * MiB }
    const file = makeFile('film.mov', 12 * MiB)
    const app = await upgrade(open, await beginRow(open, props, file), props)
    await app.until('paused')
    await app.pick(file)
    await expectAllStored(app, [file])
    expect(app.server.offsets()).toEqual([6 * MiB])
  })

  test.for([
    ['the same', SIGNED],
    ['a new', SIGNED_AGAIN],
    ['no', { folder: 1 }],
  ])('a tus row resumes on a page that has %s signature', async ([, data], { open }) => {
    const props = { ...PROPS, protocol: 'tus' }
    const file = makeFile('a.bin', 3 * CHUNK)
    const old = await beginRow(open, { ...props, data: SIGNED }, file)
    const app = await upgrade(open, old, { ...props, data })
    await expectAllStored(app, [file])
    expect(app.server.offsets()).toEqual([CHUNK, 2 * CHUNK])
  })

  test.for([
    ["the page's signature", SIGNED_AGAIN, SIGNED_AGAIN],
    ['its own signature if the page has none', { folder: 2 }, SIGNED],
  ])('a row is sent with %s', async ([, data, expected], { open }) => {
    const old = await beginRow(open, { ...PROPS, data: SIGNED }, makeFile('a.bin', 3 * CHUNK))
    const app = await upgrade(open, old, { ...PROPS, data })
    const [entry] = await app.uploaded()
    expect(entry.response.result).toEqual(expected)
  })

  test('a finished file that the form did not save is offered, and comes back whole', async ({ open }) => {
    const files = ['saved', 'unsaved'].map((name) => makeFile(name, 5 * KiB))
    const old = await openReleased(open, release, await startStalling('native'), PROPS)
    await old.pick(...files)
    await expect.poll(() => savedIn(old)).toEqual({ rows: ['finished', 'finished'], copies: 0 })
    const [saved, unsaved] = await old.model()

    const app = await upgrade(open, old, { ...PROPS, modelValue: [saved] })
    await app.dialog.getByText('not saved with the form: unsaved').waitFor()
    await app.click('Add back')
    await expect.poll(app.model).toEqual([saved, unsaved])
    expect(app.server.requests).toEqual([])
    await expectAllStored(app, files)
  })
})
