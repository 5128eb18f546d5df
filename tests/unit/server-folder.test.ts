import { appendFileSync, cpSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { clientOf } from '../support/client'
import { md5, tempFolder } from '../support/files'
import { startServer } from '../support/server'

const FINISHED = Buffer.from('a finished file')
const PARTIAL = Buffer.from('half of a file')
const FILE_ID = '9d2db581e7ee03c0c2a0d10c25555721'
const UPLOAD_ID = '07a641f52dfa497a66b220c08f085b2a'

/** A copy of a folder that version 1 wrote, changed by `prepare`. It must go on opening. */
async function openCopy(prepare) {
  const directory = tempFolder()
  cpSync(join(import.meta.dirname, '../fixtures/folder-v1'), directory, { recursive: true })
  // A checkout may be older than an upload lasts.
  utimesSync(join(directory, `uploads/${UPLOAD_ID}.log`), new Date(), new Date())
  prepare?.((path) => join(directory, path))
  const server = await startServer({ directory })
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

test('a folder of a later version is left alone', async () => {
  const log = vi.spyOn(console, 'error').mockImplementation(() => undefined)
  const { server, ann } = await openCopy((at) => writeFileSync(at('format.json'), '{"version":2}'))
  expect((await ann.open(PARTIAL)).status).toBe(500)
  expect(String(log.mock.calls[0])).toContain('format version 2')
  expect(readFileSync(join(server.directory, 'format.json'), 'utf8')).toBe('{"version":2}')
  log.mockRestore()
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

test.for(['log', 'part'])('an upload without its %s file starts anew', async (kind) => {
  const { server, ann } = await openCopy((at) => rmSync(at(`uploads/${UPLOAD_ID}.${kind}`)))
  expect((await ann.open(PARTIAL)).ranges).toEqual([])
  expect(server.partialFiles()).toHaveLength(2)
})

test('bytes that were damaged while the server was down are found at the merge', async () => {
  const { ann } = await openCopy((at) => writeFileSync(at(`uploads/${UPLOAD_ID}.part`), 'HALF OF'))
  await ann.put(UPLOAD_ID, PARTIAL, 7)
  expect((await ann.merge(UPLOAD_ID, PARTIAL)).code).toBe('corrupt')
})

test('an upload whose folder was deleted under the running server starts anew', async () => {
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

test('an owner has at most 10,000 open uploads', async () => {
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
