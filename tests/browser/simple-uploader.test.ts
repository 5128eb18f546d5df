import { createRequire } from 'node:module'
import { expect } from 'vitest'
import { CHUNK, sixChunks, start } from '../support/back-ends/open-simple-uploader'
import { test } from '../support/browser'
import { makeFile } from '../support/files'

const CLIENTS = {
  simple: ['Uploader', 'simple-uploader.js/dist/uploader.js'],
  flow: ['Flow', '@flowjs/flow.js/dist/flow.js'],
  resumable: ['Resumable', 'resumablejs/resumable.js'],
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
