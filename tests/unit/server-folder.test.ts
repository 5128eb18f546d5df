import {
  appendFileSync,
  cpSync,
  readFileSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { clientOf } from '../support/client'
import { md5, tempFolder } from '../support/files'
import { listed, quietLogger, startServer } from '../support/server'

const FINISHED = Buffer.from('a finished file')
const PARTIAL = Buffer.from('half of a file')
const FILE_ID = '9d2db581e7ee03c0c2a0d10c25555721'
const UPLOAD_ID = '07a641f52dfa497a66b220c08f085b2a'

/** A copy of a folder that version 1 wrote, changed by `prepare`. It must go on opening. */
async function openCopy(prepare, options) {
  const directory = tempFolder()
  cpSync(join(import.meta.dirname, '../fixtures/folder-v1'), directory, { recursive: true })
  // A checkout may be older than an upload lasts.
  utimesSync(join(directory, `uploads/${UPLOAD_ID}.log`), new Date(), new Date())
  prepare?.((path) => join(directory, path))
  const server = await startServer({ directory, logger: quietLogger(), ...options })
  return { server, ann: clientOf(server.action) }
}

test('a folder of version 1 gives its files, duplicates and partial uploads', async () => {
  const { ann } = await openCopy()
  expect((await ann.download(FILE_ID)).bytes).toEqual(FINISHED)
  expect((await ann.open(FINISHED, { hash: md5(FINISHED) })).duplicate).toEqual({ name: '报告.txt' })
  expect(await ann.open(PARTIAL)).toMatchObject({ id: UPLOAD_ID, ranges: [[0, 7]] })
  await ann.put(UPLOAD_ID, PARTIAL, 7)
  expect((await ann.download((await ann.merge(UPLOAD_ID, PARTIAL)).id)).bytes).toEqual(PARTIAL)
})

test('the files of version 1 count for their owner, keep their place, and never expire', async () => {
  const beforeUpload = vi.fn()
  const logger = quietLogger()
  const { server, ann } = await openCopy(undefined, { beforeUpload, expireUnkeptAfter: 1, logger })
  const { files } = server.handler
  await ann.upload(Buffer.from('new'))
  expect(beforeUpload.mock.calls[0][0].pending).toEqual({ files: 1, bytes: PARTIAL.length })
  await expect.poll(() => files.usage('ann')).toEqual({ files: 1, bytes: FINISHED.length })
  expect(await listed(files, { owner: 'ann' })).toMatchObject([
    {
      id: FILE_ID,
      url: `/api/upload/files/${FILE_ID}`,
      location: join(server.directory, 'content/a4ab242932dcf9d8c3cc1eb309a406ee', md5(FINISHED)),
    },
  ])
  expect(logger.lines).toEqual([expect.stringMatching(/^info: .*Migrating .* version 3/)])
  await files.delete(FILE_ID)
  expect(await files.usage('ann')).toEqual({ files: 0, bytes: 0 })
})

test('a start reads no upload and no file, so their number does not matter', async () => {
  const { server } = await openCopy()
  await server.handler.files.usage('ann')
  await server.handler.close()
  for (const path of [`files/${FILE_ID}.json`, `uploads/${UPLOAD_ID}.log`])
    writeFileSync(join(server.directory, path), 'reading this would be logged')
  const logger = quietLogger()
  await server.restart({ logger })
  expect((await clientOf(server.action).upload(Buffer.from('new'))).status).toBe(200)
  expect([await server.handler.files.usage('ann'), logger.lines]).toEqual([{ files: 2, bytes: 18 }, []])
})

test('a backup without the index, taken while the server runs, opens whole', async () => {
  const { server, ann } = await openCopy(undefined, { expireUnkeptAfter: 60_000 })
  const added = await ann.upload(Buffer.from('new'))
  const directory = tempFolder()
  for (const part of ['format.json', 'files', 'content'])
    cpSync(join(server.directory, part), join(directory, part), { recursive: true })
  const restored = await startServer({ directory })
  expect(await restored.handler.files.usage('ann')).toEqual({ files: 2, bytes: FINISHED.length + 3 })
  expect(String(await restored.download(added.url))).toBe('new')
})

test('a copy of the whole folder is not held by the lock of the original', async () => {
  const { server } = await openCopy()
  await server.handler.files.usage('ann')
  const directory = tempFolder()
  cpSync(server.directory, directory, { recursive: true })
  expect((await clientOf((await startServer({ directory })).action).open(PARTIAL)).id).toBe(UPLOAD_ID)
})

const DAMAGE = ['', '{"id":"9d2d', 'null', '7', '{}', '{"owner":"ann","size":"x"}']

test.for([...DAMAGE, '{"version":1}'])(
  'for a format.json of %j, ready rejects and names it',
  async (text) => {
    const { server } = await openCopy((at) => writeFileSync(at('format.json'), text))
    await expect(server.handler.ready).rejects.toThrow(join(server.directory, 'format.json'))
    expect(readFileSync(join(server.directory, 'format.json'), 'utf8')).toBe(text)
  },
)

test.for(DAMAGE.flatMap((text) => ['before', 'after'].map((when) => [text, when])))(
  'a record and a journal of %j, %s the migration, are logged and spoil nothing else',
  async ([text, when]) => {
    const logger = quietLogger()
    const damaged = [`files/${FILE_ID}.json`, `uploads/${UPLOAD_ID}.log`]
    const damage = (at) => damaged.forEach((path) => writeFileSync(at(path), text))
    const { server, ann } = await openCopy(when === 'before' ? damage : undefined, { logger })
    const other = await ann.upload(Buffer.from('other'))
    if (when === 'after') damage((path) => join(server.directory, path))
    await server.restart()

    expect((await ann.download(FILE_ID)).status).toBe(404)
    expect(await listed(server.handler.files)).toMatchObject([{ id: other.id }])
    expect(await listed(server.handler.files, { owner: 'ann' })).toMatchObject([{ id: other.id }])
    for (const bytes of [FINISHED, PARTIAL])
      expect((await ann.download((await ann.upload(bytes)).id)).bytes).toEqual(bytes)
    for (const path of damaged) expect(logger.lines.join()).toContain(`${path} is damaged`)
  },
)

test('content that was cut short is not served, and uploading it again mends it', async () => {
  const { server, ann } = await openCopy()
  truncateSync((await server.handler.files.get(FILE_ID)).location, 5)
  expect((await ann.download(FILE_ID)).status).toBe(500)
  await expect(server.handler.files.open(FILE_ID)).rejects.toThrow('5 bytes of 15')

  const { id, duplicate } = await ann.open(FINISHED, { hash: md5(FINISHED) })
  expect([duplicate, (await ann.merge(id, FINISHED)).code]).toEqual([undefined, 'incomplete'])
  const again = await ann.upload(FINISHED)
  for (const id of [again.id, FILE_ID]) expect((await ann.download(id)).bytes).toEqual(FINISHED)
})

test('a folder of a later version is left alone', async () => {
  const logger = quietLogger()
  const { server, ann } = await openCopy((at) => writeFileSync(at('format.json'), '{"version":4}'), {
    logger,
  })
  expect((await ann.open(PARTIAL)).status).toBe(500)
  expect(logger.lines[0]).toContain('format version 4')
  expect(readFileSync(join(server.directory, 'format.json'), 'utf8')).toBe('{"version":4}')
})

test('a torn line in a journal spoils neither the ranges before it nor those after', async () => {
  const { server, ann } = await openCopy((at) => appendFileSync(at(`uploads/${UPLOAD_ID}.log`), '\n[7,1'))
  await ann.put(UPLOAD_ID, PARTIAL, 9)
  server.restart()
  expect((await ann.open(PARTIAL)).ranges).toEqual([
    [0, 7],
    [9, 14],
  ])
})

test('Unicode line separators in a name and in data outlast a restart', async () => {
  const { server, ann } = await openCopy()
  const description = { name: 'a\u2028b\u2029c\u0085.txt', data: { pasted: 'one\u2028[0,14]\u2029two' } }
  const { id } = await ann.open(PARTIAL, description)
  await ann.put(id, PARTIAL, 0, 3)
  await server.restart()
  expect(await ann.open(PARTIAL, description)).toMatchObject({ id, ranges: [[0, 3]] })
  await ann.put(id, PARTIAL, 3)
  const merged = await ann.merge(id, PARTIAL)
  expect(await server.handler.files.get(merged.id)).toMatchObject(description)
})

test.for(['log', 'part'])('an upload without its %s file restarts', async (kind) => {
  const { server, ann } = await openCopy((at) => rmSync(at(`uploads/${UPLOAD_ID}.${kind}`)))
  expect((await ann.open(PARTIAL)).ranges).toEqual([])
  expect(server.partialFiles()).toHaveLength(2)
})

test('bytes that were damaged while the server was down are found at the merge', async () => {
  const { ann } = await openCopy((at) => writeFileSync(at(`uploads/${UPLOAD_ID}.part`), 'HALF OF'))
  await ann.put(UPLOAD_ID, PARTIAL, 7)
  expect((await ann.merge(UPLOAD_ID, PARTIAL)).code).toBe('corrupt')
})

test('an upload whose folder was deleted under the running server restarts', async () => {
  const { server, ann } = await openCopy()
  await ann.open(PARTIAL)
  rmSync(server.directory, { recursive: true })
  expect((await ann.put(UPLOAD_ID, PARTIAL, 7)).status).toBe(404)
  const { id } = await ann.upload(PARTIAL)
  server.restart()
  expect((await ann.download(id)).bytes).toEqual(PARTIAL)
})

test('an upload has at most 10,000 ranges', async () => {
  const { ann } = await openCopy((at) => {
    const log = at(`uploads/${UPLOAD_ID}.log`)
    const lines = Array.from({ length: 9999 }, (_, n) => `\n[${10 + 2 * n},${11 + 2 * n}]`)
    writeFileSync(log, readFileSync(log, 'utf8').replace('"size":14', '"size":30000') + lines.join(''))
  })
  const bytes = Buffer.alloc(30_000)
  expect((await ann.put(UPLOAD_ID, bytes, 25_000)).message).toBe(
    'An upload may have at most 10000 separate ranges',
  )
  expect((await ann.put(UPLOAD_ID, bytes, 7)).ranges).toEqual([[0, 30_000]])
})

test('an owner has at most 10,000 open uploads', { tags: ['slow'] }, async () => {
  const { server, ann } = await openCopy((at) => {
    const journal = readFileSync(at(`uploads/${UPLOAD_ID}.log`), 'utf8')
    for (let n = 1; n < 10_000; n++) {
      writeFileSync(at(`uploads/${md5(`${n}`)}.log`), journal.replace('a.bin', `${n}.bin`))
      writeFileSync(at(`uploads/${md5(`${n}`)}.part`), '')
    }
  })
  expect(await ann.open(PARTIAL, { name: 'one more' })).toMatchObject({ status: 429, code: 'limit' })
  expect((await ann.open(PARTIAL)).id).toBe(UPLOAD_ID)
  expect((await clientOf(server.action, 'bob').open(PARTIAL)).status).toBe(200)
})
