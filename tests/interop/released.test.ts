import * as client from 'element-plus-chunked-upload'
import * as server from 'element-plus-chunked-upload/server'
import * as s3 from 'element-plus-chunked-upload/server/s3'
import { open, readFile, rm, writeFile } from 'node:fs/promises'
import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { clientOf } from '../support/client'
import { KiB, makeFile, md5, randomBytes, tempFolder } from '../support/files'
import { released, RELEASES } from '../support/released'
import { createBucket, s3ClientOf, startStore } from '../support/s3'
import { closing, listed, listen, quietLogger, startServer } from '../support/server'
import { serverProcess } from '../support/server-process'

const BYTES = randomBytes(300 * KiB)
const PAIRS = RELEASES.flatMap((release) => [
  [release, 'current'],
  ['current', release],
])

const releases = { current: { client, server, s3 } }
beforeAll(async () => {
  for (const commit of RELEASES) releases[commit] = await released(commit)
}, 300_000)

async function serve(handler) {
  if (handler.close) closing(handler)
  return { url: await listen(handler), files: handler.files, close: handler.close }
}

const onDisk = (release, options) =>
  serve(
    releases[release].server.createUploadHandler({
      directory: tempFolder(),
      owner: () => 'ann',
      logger: quietLogger(),
      ...options,
    }),
  )

/** Gives the tasks once each has ended. */
async function upload(release, options, contents) {
  const { add, tasks } = releases[release].client.useChunkedUpload({
    multiple: true,
    duplicate: 'allow',
    ...options,
  })
  add(contents.map((bytes, n) => new File([bytes], `${n}.bin`)))
  await expect
    .poll(() => tasks.value.filter(({ result, error }) => result ?? error).length, { timeout: 80_000 })
    .toBe(contents.length)
  return tasks.value
}

async function expectDownloads(tasks, contents) {
  expect(tasks.flatMap(({ error }) => error ?? [])).toEqual([])
  for (const [n, { result }] of tasks.entries())
    expect(md5(Buffer.from(await (await fetch(result.url)).arrayBuffer()))).toBe(md5(contents[n]))
}

test.for(PAIRS)('the %s client uploads to the %s server', async ([from, to]) => {
  // Enough small ones for some to go in the opening request.
  const small = Array.from({ length: 30 }, (_, size) => randomBytes(size, size))
  const contents = [...small, BYTES, BYTES]
  await expectDownloads(
    await upload(from, { action: (await onDisk(to)).url, chunkSize: '100KB' }, contents),
    contents,
  )
})

test.for(
  RELEASES.flatMap((release) => [
    [release, 'beforeUpload'],
    [release, 'onComplete'],
  ]),
)('the %s client shows a refusal from %s, and does not retry', async ([release, name]) => {
  const hook = vi.fn(() => Promise.reject(new server.UploadError('refused', 'Not this one')))
  const { action } = await startServer({ [name]: hook })
  for (const { error } of await upload(release, { action }, [BYTES, Buffer.from('tiny')]))
    expect(error).toMatchObject({ code: 'refused', message: expect.stringContaining('Not this one') })
  expect(hook).toHaveBeenCalledTimes(2)
})

test.for([
  ['1caf247', 'current'],
  ['current', '1caf247'],
])('the %s client sends a group once that the %s server refuses as a whole', async ([from, to]) => {
  const { UploadError } = releases[to].server
  const onComplete = vi.fn(() => Promise.reject(new UploadError('refused', 'Not this one')))
  const { url } = await onDisk(to, { onComplete })
  const contents = Array.from({ length: 40 }, (_, n) => randomBytes(100, n))
  const tasks = await upload(from, { action: url }, contents)
  expect(tasks.map(({ error }) => error.code)).toEqual(Array(40).fill('refused'))
  expect(onComplete).toHaveBeenCalledTimes(40)
})

test.for(['1caf247', 'current'])(
  'the %s client gets a folder through hooks of a second, and gives up no request',
  { timeout: 120_000 },
  async (release) => {
    const onComplete = vi.fn(() => sleep(1000))
    const { action, requests, handler } = await startServer({ beforeUpload: () => sleep(1000), onComplete })
    const contents = Array.from({ length: 24 }, (_, n) => randomBytes(1000, n))
    const tasks = await upload(release, { action }, contents)
    expect(requests.filter(({ status }) => status !== 200)).toEqual([])
    await expectDownloads(tasks, contents)
    expect(requests.filter(({ step }) => step === 'send').length).toBeGreaterThan(1)
    expect([onComplete.mock.calls.length, (await handler.files.usage('ann')).files]).toEqual([24, 24])
  },
)

test.for([...RELEASES, 'current'])(
  'the %s client waits out the 503 of a folder that another process has',
  async (release) => {
    const holder = await serverProcess()
    await holder.start()
    const { action, requests } = await startServer({ directory: holder.directory, logger: quietLogger() })
    const uploading = upload(release, { action }, [BYTES])
    await expect.poll(() => requests[0]?.status).toBe(503)
    await holder.kill()
    await expectDownloads(await uploading, [BYTES])
    expect(requests[1].startedAt - requests[0].endedAt).toBeGreaterThan(1900)
  },
)

test.for(RELEASES)('a folder that the %s server wrote opens whole', async (release) => {
  const directory = tempFolder()
  const onComplete = vi.fn(() => 'noted')
  const oldServer = await onDisk(release, { directory, onComplete })
  const old = clientOf(oldServer.url)
  const { id: merged } = await old.open(BYTES, { data: { order: 1 } })
  await old.put(merged, BYTES)
  const stored = [await old.merge(merged, BYTES, { key: 'k' }), await old.upload(BYTES, { name: 'copy' })]
  const partial = randomBytes(KiB, 'partial')
  const { id } = await old.open(partial, { data: { order: 2 } })
  await old.put(id, partial, 0, 100)
  await oldServer.close?.()

  const { url, files } = await onDisk('current', { directory })
  const ann = clientOf(url)
  for (const [file] of onComplete.mock.calls) expect(await files.get(file.id)).toEqual(file)
  expect(await files.usage('ann')).toEqual({ files: 2, bytes: 2 * BYTES.length })
  expect(await listed(files, { owner: 'ann' })).toHaveLength(2)
  expect(await ann.merge(merged, BYTES, { key: 'k' })).toMatchObject({ id: stored[0].id, result: 'noted' })
  await files.delete(stored[0].id)
  expect(md5((await ann.download(stored[1].id)).bytes)).toBe(md5(BYTES))
  expect(await ann.open(partial)).toMatchObject({ id, ranges: [[0, 100]] })
  await ann.put(id, partial, 100)
  expect(await files.get((await ann.merge(id, partial)).id)).toMatchObject({ data: { order: 2 } })
})

test.for([
  ['9e7d3cc', 1],
  ['1caf247', 2],
])(
  'the %s server refuses a migrated folder, and serves it after the steps in the manual',
  async ([release, version]) => {
    const { handler, directory, action } = await startServer()
    const { id } = await clientOf(action).upload(BYTES)
    await handler.close()
    const log = vi.spyOn(console, 'error').mockImplementation(() => undefined)
    onTestFinished(() => log.mockRestore())
    const old = clientOf((await onDisk(release, { directory })).url)
    expect((await old.download(id)).status).toBe(500)

    const format = join(directory, 'format.json')
    await rm(join(directory, 'index'), { recursive: true })
    await writeFile(format, JSON.stringify({ ...JSON.parse(await readFile(format, 'utf8')), version }))
    expect(md5((await old.download(id)).bytes)).toBe(md5(BYTES))
    expect((await old.upload(BYTES)).status).toBe(200)
  },
)

test('a small file costs no more syncs than in 9e7d3cc', async () => {
  const file = await open(import.meta.filename)
  const spies = ['sync', 'datasync'].map((name) => vi.spyOn(Object.getPrototypeOf(file), name))
  spies.push(vi.spyOn(fs, 'fsync'), vi.spyOn(fs, 'fdatasync'))
  syncBuiltinESMExports()
  onTestFinished(async () => {
    vi.restoreAllMocks()
    syncBuiltinESMExports()
    await file.close()
  })
  async function syncsOf(release) {
    const ann = clientOf((await onDisk(release, { onComplete() {}, expireUnkeptAfter: 60_000 })).url)
    await ann.upload(BYTES)
    vi.clearAllMocks()
    await ann.upload(Buffer.from('small'))
    return spies.flatMap(({ mock }) => mock.calls).length
  }
  expect([await syncsOf('9e7d3cc'), await syncsOf('current')]).toEqual([9, 9])
})

describe('with S3', () => {
  let store
  beforeAll(async () => {
    store = await startStore()
  }, 300_000)
  afterAll(() => store?.stop())

  const inBucket = (release, { client, name }, options) =>
    serve(releases[release].s3.createS3Handler({ client, bucket: name, owner: () => 'ann', ...options }))

  test.for(PAIRS)('the %s client uploads to the %s server', async ([from, to]) => {
    const transport = releases[from].client.s3Transport({
      url: (await inBucket(to, await createBucket(store))).url,
    })
    await expectDownloads(await upload(from, { transport }, [BYTES, BYTES]), [BYTES, BYTES])
  })

  test.for(RELEASES)('a bucket that the %s server wrote opens whole', async (release) => {
    const bucket = await createBucket(store)
    const onComplete = vi.fn()
    const old = s3ClientOf((await inBucket(release, bucket, { onComplete })).url)
    const [file, copy, partial] = [makeFile('a', 'same'), makeFile('b', 'same'), makeFile('c', 'partial')]
    const merged = await old.send(file)
    const stored = [await old.merge(merged, file), await old.upload(copy)]
    const id = await old.send(partial)

    const { url, files } = await inBucket('current', bucket)
    const ann = s3ClientOf(url)
    for (const [file] of onComplete.mock.calls) expect(await files.get(file.id)).toEqual(file)
    expect(await files.usage('ann')).toEqual({ files: 2, bytes: 8 })
    expect(await listed(files, { owner: 'ann' })).toHaveLength(2)
    expect((await ann.merge(merged, file)).id).toBe(stored[0].id)
    await files.delete(stored[0].id)
    expect([await ann.text(stored[1].id), (await ann.open(file)).duplicate]).toEqual(['same', { name: 'b' }])
    expect(await ann.open(partial, { resume: id })).toMatchObject({ id, parts: [1] })
    // The released handler can also read what this one writes.
    expect(await old.text((await ann.merge(id, partial)).id)).toBe('partial')
  })
})
