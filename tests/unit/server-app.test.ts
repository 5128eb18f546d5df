// What an app builds on: handler.files, the hooks, expiry and close().
import { useChunkedUpload } from 'element-plus-chunked-upload'
import { UploadError } from 'element-plus-chunked-upload/server'
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, test, vi } from 'vitest'
import { clientOf } from '../support/client'
import { filesIn, KiB, md5, randomBytes } from '../support/files'
import { gated } from '../support/gated'
import { listed, quietLogger, startServer, storedPaths } from '../support/server'

const BYTES = randomBytes(100 * KiB)
const OTHER = randomBytes(100, 'other')

async function setUp(options) {
  const logger = quietLogger()
  const server = await startServer({ logger, ...options })
  const { files } = server.handler
  return { server, files, logger, ann: clientOf(server.action), bob: clientOf(server.action, 'bob') }
}

function refuse() {
  throw new UploadError('refused', 'Not <this> one')
}

describe('files', () => {
  test('gives what onComplete saw, and nothing for other text', async () => {
    const onComplete = vi.fn()
    const { server, ann } = await setUp({ onComplete })
    const { id: upload } = await ann.open(BYTES, { path: 'a/a.bin', data: { order: 7 } })
    await ann.put(upload, BYTES)
    await server.restart()
    const { id } = await ann.merge(upload, BYTES)
    const { files } = server.handler
    expect(await files.get(id)).toEqual({ ...onComplete.mock.calls[0][0], data: { order: 7 } })
    expect(md5(await buffer(await files.open(id)))).toBe(md5(BYTES))
    for (const text of ['', '../format', `${id}/`, `../files/${id}`, upload, [id], undefined]) {
      expect([await files.get(text), await files.keep(text), await files.delete(text)]).toEqual([
        undefined,
        false,
        false,
      ])
      await expect(files.open(text)).rejects.toThrow('No such file')
    }
  })

  test("lists and counts one owner's without reading another's", async () => {
    const { server, logger, ann } = await setUp()
    const own = await Promise.all([ann.upload(BYTES), ann.upload(OTHER)])
    own.push(await ann.upload(BYTES))
    const foreign = await clientOf(server.action, '7').upload(BYTES)
    expect(await listed(server.handler.files)).toHaveLength(4)
    expect(await server.handler.files.usage(7)).toEqual({ files: 1, bytes: BYTES.length })
    await expect(listed(server.handler.files, { owner: undefined })).rejects.toThrow('An owner must be')

    writeFileSync(join(server.directory, `files/${foreign.id}.json`), 'reading this would be logged')
    await server.restart()
    const { files } = server.handler
    expect((await listed(files, { owner: 'ann' })).map(({ id }) => id).sort()).toEqual(
      own.map(({ id }) => id).sort(),
    )
    expect(await files.usage('ann')).toEqual({ files: 3, bytes: 2 * BYTES.length + 100 })
    expect(await Promise.all([own[0], own[0]].map(({ id }) => files.delete(id)))).toEqual([true, false])
    expect(await files.usage('ann')).toEqual({ files: 2, bytes: BYTES.length + 100 })
    expect([await files.usage('nobody'), logger.lines]).toEqual([{ files: 0, bytes: 0 }, []])
  })

  test('an id never gets other content', async () => {
    const { files, ann } = await setUp()
    async function store(bytes) {
      const { id } = await ann.open(bytes, { hash: md5(bytes), key: 'k' })
      return (await ann.put(id, bytes)).file
    }
    const approved = await store(BYTES)
    await files.delete(approved.id)
    expect((await ann.download((await store(OTHER)).id)).bytes).toEqual(OTHER)
    expect((await ann.download(approved.id)).status).toBe(404)
  })

  test('canDelete narrows who may delete, and never widens it', async () => {
    const { files, ann, bob } = await setUp({ canDelete: async (req, { name }) => name === 'draft' })
    const [draft, final] = [await ann.upload(BYTES, { name: 'draft' }), await ann.upload(OTHER)]
    const remove = async (client, { id }) => (await client.call('DELETE', `/files/${id}`)).status
    expect([await remove(bob, draft), await remove(ann, final), await remove(ann, draft)]).toEqual([
      404, 403, 204,
    ])
    expect(await files.delete(final.id)).toBe(true)
  })
})

describe('hooks', () => {
  test.for(
    ['beforeUpload', 'onComplete'].flatMap((hook) => [0, 10, BYTES.length].map((size) => [hook, size])),
  )('a refusal from %s of %i bytes reaches the user once, and leaves nothing', async ([name, size]) => {
    const hook = vi.fn(refuse)
    const { server, logger } = await setUp({ [name]: hook })
    const { add, tasks } = useChunkedUpload({ action: server.action })
    add(new File([BYTES.subarray(0, size)], 'a.bin'))
    await expect.poll(() => tasks.value[0]?.error?.code).toBe('refused')
    expect(tasks.value[0].error.message).toContain('Not <this> one')
    expect([hook.mock.calls.length, storedPaths(server.directory), logger.lines]).toEqual([
      1,
      ['format.json'],
      [],
    ])
  })

  test('a refused duplicate leaves its original whole, and a repeat hears the refusal again', async () => {
    const onComplete = vi.fn(refuse).mockReturnValueOnce('fine')
    const { ann } = await setUp({ onComplete })
    const original = await ann.upload(BYTES)
    const { id } = await ann.open(BYTES, { hash: md5(BYTES) })
    for (const answer of [await ann.merge(id, BYTES), await ann.merge(id, BYTES)])
      expect(answer).toMatchObject({ status: 422, code: 'refused', message: 'Not <this> one' })
    expect(onComplete).toHaveBeenCalledTimes(2)
    expect(md5((await ann.download(original.id)).bytes)).toBe(md5(BYTES))
  })

  test('any other error of beforeUpload is logged, stays on the server, and spares a resume', async () => {
    const beforeUpload = vi.fn()
    const { logger, ann } = await setUp({ beforeUpload })
    await ann.put((await ann.open(BYTES)).id, BYTES, 0, 10)
    beforeUpload.mockRejectedValueOnce(Object.assign(new Error('The database'), { code: 'refused' }))
    expect(await ann.open(BYTES)).toMatchObject({ status: 500, message: 'Internal server error' })
    expect(logger.lines).toEqual([expect.stringMatching(/^error: .*The database/)])
    expect((await ann.open(BYTES)).ranges).toEqual([[0, 10]])
  })

  test('a quota is exact, for uploads at once, resumes and repeats', async () => {
    const { files, ann, bob } = await setUp({
      async beforeUpload({ owner, size, pending }) {
        await sleep(5)
        if ((await files.usage(owner)).bytes + pending.bytes + size > 1000) refuse()
      },
    })
    const send = (client, n) => {
      const bytes = randomBytes(100, n)
      return client.open(bytes, { hash: md5(bytes), key: `${n}`, content: bytes.toString('base64') })
    }
    const { id } = await ann.open(OTHER)
    const answers = await Promise.all(Array.from({ length: 20 }, (_, n) => send(ann, n)))
    expect(answers.filter(({ file }) => file)).toHaveLength(9)
    const taken = answers.findIndex(({ file }) => file)
    expect((await send(ann, taken)).file).toEqual(answers[taken].file)
    expect([(await ann.open(OTHER)).id, (await send(bob, 0)).status]).toEqual([id, 200])
    await ann.upload(OTHER)
    expect(await files.usage('ann')).toEqual({ files: 10, bytes: 1000 })
  })

  test(
    'a slow onComplete that throws is logged, and the next poll gets the error',
    { tags: ['slow'] },
    async () => {
      const failing = gated(() => Promise.reject(new Error('Too late')))
      const refusing = gated(refuse)
      const onComplete = ({ size }) => (size === OTHER.length ? refusing() : failing())
      const { files, logger, ann } = await setUp({ onComplete })
      const [large, tiny] = [await ann.open(BYTES), await ann.open(OTHER, { hash: md5(OTHER), key: 'k' })]
      await ann.put(large.id, BYTES)
      const [waiting, sent] = await Promise.all([ann.merge(large.id, BYTES), ann.put(tiny.id, OTHER)])
      expect([waiting.status, sent.ranges, sent.file]).toEqual([202, [[0, 100]], undefined])

      failing.open()
      refusing.open()
      await expect.poll(() => logger.lines.join()).toContain('Too late')
      await expect.poll(() => listed(files)).toHaveLength(1)
      expect((await ann.merge(large.id, BYTES)).status).toBe(500)
      expect((await ann.merge(tiny.id, OTHER, { key: 'k' })).code).toBe('refused')
      expect([failing.mock.calls.length, refusing.mock.calls.length]).toEqual([1, 1])
    },
  )
})

describe('expireUnkeptAfter', () => {
  test('deletes only files that were made while it was set, and never kept', async () => {
    const { server, ann } = await setUp()
    const older = await ann.upload(BYTES)
    const onComplete = ({ id, name }) => name === 'kept' && server.handler.files.keep(id)
    await server.restart({ expireUnkeptAfter: 300, onComplete })
    const kept = await ann.upload(OTHER, { name: 'kept' })
    for (const bytes of [BYTES, OTHER]) await ann.upload(bytes)
    await expect.poll(() => server.storedFiles()).toHaveLength(2)
    expect((await ann.download(kept.id)).bytes).toEqual(OTHER)
    expect(md5((await ann.download(older.id)).bytes)).toBe(md5(BYTES))
  })

  test('deletes a file whose record was damaged at its deadline, once that is restored', async () => {
    const { server, logger, ann } = await setUp({ expireUnkeptAfter: 500 })
    const { id } = await ann.upload(OTHER)
    const record = join(server.directory, `files/${id}.json`)
    const text = readFileSync(record)
    writeFileSync(record, 'damaged')
    await expect.poll(() => logger.lines.length).toBeGreaterThan(0)
    writeFileSync(record, text)
    await expect.poll(() => storedPaths(server.directory)).toEqual(['format.json'])
  })

  test('waits for onComplete, rests while the option is off, and outlasts a lost index', async () => {
    const slow = gated()
    const { server, files, ann } = await setUp({
      expireUnkeptAfter: 1000,
      onComplete: ({ size }) => size === OTHER.length || slow(),
    })
    const uploading = ann.upload(BYTES)
    await expect.poll(() => slow).toHaveBeenCalled()
    const witness = await ann.upload(OTHER)
    await expect.poll(() => files.get(witness.id)).toBeUndefined()
    slow.open()
    await expect.poll(() => listed(files)).toHaveLength(1)
    const { id } = await uploading

    await server.restart({ expireUnkeptAfter: undefined })
    await sleep(1500)
    expect((await ann.download(id)).status).toBe(200)
    await server.handler.close()
    rmSync(join(server.directory, 'index'), { recursive: true })
    await server.restart()
    await expect.poll(() => storedPaths(server.directory)).toEqual(['format.json'])
  })
})

test(
  'close() lets a chunk and a merge finish, cuts off a silent sender, and frees the folder',
  { tags: ['slow'] },
  async () => {
    const onComplete = gated(() => files.usage('ann'))
    const { server, files, ann } = await setUp({ onComplete })
    const merging = ann.upload(OTHER)
    const { id } = await ann.open(BYTES)
    const [moving, silent] = [0, 10].map((offset) =>
      ann.begin(`PUT /uploads/${id}?offset=${offset}`, { 'Content-Length': 10 }),
    )
    await expect.poll(() => [onComplete.mock.calls.length, server.steps('chunk').length]).toEqual([1, 3])

    const closed = server.handler.close()
    const late = await ann.open(BYTES)
    expect([late.status, late.headers.get('retry-after')]).toEqual([503, '2'])
    moving.socket.write(BYTES.subarray(0, 10))
    onComplete.open()
    await closed
    expect([await moving.status, await silent.status, (await merging).result.files]).toEqual([
      200,
      'closed',
      1,
    ])
    expect(filesIn(join(server.directory, 'lock'))).toEqual([{ path: 'spare', size: 0 }])
    await expect(files.usage('ann')).rejects.toThrow('closed')
    await server.restart()
    expect((await ann.open(BYTES)).ranges).toEqual([[0, 10]])
  },
)

test("close() refuses the app's new calls, except from a hook that is running", async () => {
  let laterJob
  const jobMayStart = gated()
  const onComplete = gated(() => files.usage('ann'))
  const beforeUpload = () => {
    laterJob = jobMayStart().then(() => files.usage('ann'))
  }
  const { server, files, ann } = await setUp({ beforeUpload, onComplete })
  const merging = ann.upload(OTHER)
  await expect.poll(() => onComplete).toHaveBeenCalled()

  const closed = server.handler.close()
  await expect(files.keep(md5(OTHER))).rejects.toThrow('closed')
  jobMayStart.open()
  await expect(laterJob).rejects.toThrow('closed')
  onComplete.open()
  await closed
  expect((await merging).result).toEqual({ files: 1, bytes: OTHER.length })
})

test('ready rejects for a folder that cannot be made, and a later request tries again', async () => {
  const blocker = join((await setUp()).server.directory, 'blocker')
  writeFileSync(blocker, '')
  const { server, ann } = await setUp({ directory: join(blocker, 'uploads') })
  await expect(server.handler.ready).rejects.toThrow(blocker)
  rmSync(blocker)
  expect([(await ann.upload(OTHER)).status, existsSync(server.directory)]).toEqual([200, true])
})
