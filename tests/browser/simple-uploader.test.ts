import { createRequire } from 'node:module'
import { describe, expect } from 'vitest'
import { stallAfter, status, timeOutOnce } from '../support/back-ends/back-end'
import { openWith } from '../support/back-ends/open-with'
import { startSimpleUploader } from '../support/back-ends/simple-uploader'
import { test } from '../support/browser'
import { KiB, makeFile } from '../support/files'

const CHUNK = 100 * KiB
const CLIENTS = {
  simple: ['Uploader', 'simple-uploader.js/dist/uploader.js'],
  flow: ['Flow', '@flowjs/flow.js/dist/flow.js'],
  resumable: ['Resumable', 'resumablejs/resumable.js'],
}

/** A server, and the component set up to match it. */
async function start(open, kind = {}, options = {}, props = {}) {
  const { dialect, forceChunkSize, needMerge } = kind
  const matching = { dialect, forceChunkSize, mergeUrl: needMerge && '/merge', ...options }
  const server = await startSimpleUploader(kind)
  return openWith(open, server, 'simpleUploaderTransport', matching, { chunkSize: CHUNK, ...props })
}

const numbersSent = ({ server }) => server.chunks().map(({ fields }) => Number(fields.chunkNumber))
const sixChunks = () => makeFile('a.bin', 6 * CHUNK + 7)

async function interrupt(app, file, chunks) {
  const stalled = stallAfter(app.server, chunks)
  await app.pick(file)
  await stalled
}

async function uploadWithRealClient({ page }, dialect, file, options) {
  const [name, script] = CLIENTS[dialect]
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve(script) })
  await page.setContent('<input type="file">')
  await page.locator('input').setInputFiles(file.path)
  await page.evaluate(
    ([name, options, hash]) =>
      new Promise((resolve, reject) => {
        const client = new window[name]({
          target: '/upload',
          generateUniqueIdentifier: () => hash,
          ...options,
        })
        client.on('fileSuccess', () => resolve())
        client.on('fileError', () => reject(new Error(`The server refused ${name}`)))
        client.on('fileAdded', () => void setTimeout(() => client.upload()))
        client.addFile(document.querySelector('input').files[0])
      }),
    [name, options, file.hash],
  )
}

test.for([
  { dialect: 'simple', forceChunkSize: false },
  { dialect: 'simple', forceChunkSize: true },
  { dialect: 'flow', forceChunkSize: false },
  { dialect: 'resumable', forceChunkSize: false, missing: 404 },
])('posts what the real $dialect client posts, forceChunkSize $forceChunkSize', async (kind, { open }) => {
  const app = await start(open, kind, {}, { data: { course: 7 } })
  const file = makeFile('季度 [1] #50%.txt', 3.5 * CHUNK)
  const sent = () =>
    app.server
      .chunks()
      .map(({ fields, query, part }) => ({ fields, query, part: [part.field, part.name, part.bytes.length] }))
  await app.pick(file)
  const entry = await app.uploaded()
  await app.expectStored(entry, file)
  expect(entry.id).toBe('1')
  const ours = sent()
  const [ourTest] = app.server.calls.splice(0)

  const { forceChunkSize } = kind
  const options = { chunkSize: CHUNK, forceChunkSize, simultaneousUploads: 1, query: { course: 7 } }
  await uploadWithRealClient(app, kind.dialect, file, options)
  expect(app.server.files.map((bytes) => bytes.equals(file.bytes))).toEqual([true, true])
  expect(ours).toEqual(sent())
  expect(ourTest.query).toEqual(app.server.calls[0].query)
})

test('an empty file gets its one request', async ({ open }) => {
  const app = await start(open)
  const file = makeFile('empty.txt', 0)
  await app.pick(file)
  await app.expectStored(await app.uploaded(), file)
  expect(numbersSent(app)).toEqual([1])
})

describe('after a reload', () => {
  test.for([
    { missing: 204 },
    { missing: 404 },
    { list: 'uploaded_chunks' },
    { list: 'uploaded', needMerge: true },
  ])('only the missing chunks are sent, even with another chunk-size: %j', async (kind, { open }) => {
    const app = await start(open, kind)
    const file = sixChunks()
    await interrupt(app, file, 3)
    await app.reload({ chunkSize: 70 * KiB })
    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect(numbersSent(app)).toEqual([4, 5, 6])
  })

  test.for([
    { chunkSize: 70 * KiB },
    { chunkSize: 2 * CHUNK },
    { chunkSize: 3 * CHUNK, list: 'uploaded', needMerge: true },
  ])('chunks that another browser cut differently never get into the file: %j', async (kind, { open }) => {
    const app = await start(open, kind)
    const file = sixChunks()
    await interrupt(app, file, 3)
    await app.page.evaluate(() => localStorage.clear())
    await app.reload({ chunkSize: kind.chunkSize })
    await interrupt(app, file, 1)
    await app.reload()
    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect(app.server.files).toHaveLength(1)
  })

  test('chunks that were never merged are merged, and none is sent again', async ({ open }) => {
    const app = await start(open, { needMerge: true })
    const file = sixChunks()
    app.server.intercept = (call, pass) =>
      call.route === 'POST /merge' ? { code: 500, msg: 'Busy' } : pass()
    await app.pick(file)
    expect((await app.failed()).message).toBe('The server could not merge a.bin (Busy)')
    app.server.intercept = undefined
    await app.reload()
    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect(numbersSent(app)).toEqual([1, 2, 3, 4, 5, 6])
  })
})

test('skipUpload is a duplicate, which is taken without a chunk', async ({ open }) => {
  const app = await start(open, { list: 'uploaded', needMerge: true })
  const file = sixChunks()
  await app.pick(file)
  await app.uploaded()
  await app.reload()
  app.server.calls.length = 0
  await app.pick(file)
  await app.click('Upload anyway')
  await app.expectStored(await app.uploaded(), file)
  expect(app.server.calls.map(({ route }) => route)).toEqual(['GET /upload'])
})

test.for([
  ['JSON that lists nothing', { code: 200, data: null }],
  ['200 for every chunk', 'ok'],
  ['405', status(405)],
])('a GET that answers %s skips no chunk, and a pause loses none', async ([, answer], { open }) => {
  const app = await start(open)
  const file = sixChunks()
  const stalled = stallAfter(app.server, 2)
  const stall = app.server.intercept
  const answering = (next) => (call, pass) => (call.part ? next(call, pass) : answer)
  app.server.intercept = answering(stall)
  await app.pick(file)
  await stalled
  await app.click('Pause')
  app.server.intercept = answering((call, pass) => pass())
  await app.click('Resume')
  await app.expectStored(await app.uploaded(), file)
  expect(numbersSent(app)).toEqual([3, 4, 5, 6])
})

test('testChunks: false asks nothing, and fileParameterName names the field', async ({ open }) => {
  const app = await start(open, {}, { testChunks: false, fileParameterName: 'upfile' })
  const file = makeFile('a.bin', 2 * CHUNK)
  await app.pick(file)
  await app.expectStored(await app.uploaded(), file)
  expect(app.server.calls.map(({ part }) => part?.field)).toEqual(['upfile', 'upfile'])
})

test('in parallel, v-model has the URL although its answer is not the last', async ({ open }) => {
  const app = await start(open, {}, {}, { concurrency: 3 })
  const file = makeFile('a.bin', 3 * CHUNK)
  app.server.intercept = async (call, pass) => {
    const answer = await pass()
    if (!call.part || answer.data) return answer
    await expect.poll(() => app.server.files).toHaveLength(1)
    await new Promise((resolve) => setTimeout(resolve, 200))
    return { code: 200, data: { id: `chunk ${call.fields.chunkNumber}` } }
  }
  await app.pick(file)
  await app.expectStored(await app.uploaded(), file)
})

test.for([
  ['a merge request', true, ({ route }) => route === 'POST /merge'],
  ['the last chunk', false, ({ fields }) => fields.chunkNumber === '6'],
])('a 504 for %s that completes ends with one stored file', async ([, needMerge, when], { open }) => {
  const app = await start(open, { list: 'uploaded', needMerge })
  const file = sixChunks()
  timeOutOnce(app.server, when)
  await app.pick(file)
  await app.expectStored(await app.uploaded(), file)
  expect(app.server.files).toHaveLength(1)
  expect(app.server.calls.filter(when)).toHaveLength(1)
})

test.for([
  ['GET', { success: false, message: 'No quota' }, /could not check a.bin \(No quota\)/],
  ['GET', status(403, 'Forbidden'), /not allowed to upload a.bin.*403 Forbidden/],
  ['POST', 'invalid_flow_request3', /could not take a chunk of a.bin.*invalid_flow_request3/],
  ['POST', { needMerge: true }, /could not take a chunk of a.bin.*"mergeUrl".*\{"needMerge":true\}/],
])('%s answered with %j is an error that says so', async ([method, answer, message], { open }) => {
  const app = await start(open)
  app.server.intercept = (call, pass) => (call.route.startsWith(method) ? answer : pass())
  await app.pick(makeFile('a.bin', CHUNK))
  expect((await app.failed()).message).toMatch(message)
  expect(await app.model()).toBeNull()
})
