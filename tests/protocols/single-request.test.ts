import { expect } from 'vitest'
import { startBackEnd } from '../support/back-ends/back-end'
import { openWith } from '../support/back-ends/open-with'
import { startPlain } from '../support/back-ends/single-request'
import { startSimpleUploader } from '../support/back-ends/simple-uploader'
import { test } from '../support/field'
import { makeFile, MiB } from '../support/files'

test('multipart stays one request, whatever chunk-size says', async ({ open }) => {
  const props = { chunkSize: '100KB', data: { course: 7 } }
  const app = await openWith(open, await startPlain(), 'singleRequestTransport', { name: 'avatar' }, props)
  const file = makeFile('季度.bin', 6 * MiB)
  await app.pick(file)
  await app.expectStored(await app.uploaded(), file)
  expect(app.server.calls.map(({ fields, part }) => [fields, part.field, part.name])).toEqual([
    [{ course: '7', filename: file.name }, 'avatar', file.name],
  ])
})

test('url and id come from the answer or its data', async ({ open }) => {
  const cases = [
    [
      { url: '/a.png', id: 7 },
      { url: '/a.png', id: '7' },
    ],
    [
      { id: 'request', data: { url: '/a.png', id: 'file' } },
      { url: '/a.png', id: 'file' },
    ],
    [{ code: 200, data: 'https://cdn.invalid/a b.png' }, { url: 'https://cdn.invalid/a b.png' }],
    [{ code: 200, data: 'uploads/2024/a.png' }, { url: 'uploads/2024/a.png' }],
    ['/a.png', { url: '/a.png' }],
    [{ code: 200, data: 'Saved 1/1' }, {}],
  ]
  const server = await startBackEnd({ 'POST /upload': ({ fields }) => cases[fields.filename][0] })
  const app = await openWith(open, server, 'singleRequestTransport', {}, { multiple: true })
  await app.pick(...cases.map((_, index) => makeFile(String(index), 10)))
  await app.until(...cases.map(() => 'success'))
  expect((await app.model()).map(({ url, id, response }) => [response, { url, id }])).toEqual(cases)
})

test.for(['singleRequestTransport', 'simpleUploaderTransport'])(
  'in %s, result reads the answer, and one in which it finds nothing is an error',
  async (name, { open }) => {
    const mount = (name) => {
      const result = (body, file) => ({ url: body.data.url ?? body.data, id: `own ${file.name}` })
      window.mount({ chunkSize: 1000, transport: window.lib[name]({ url: '/upload', result }) })
    }
    const server = await (name === 'singleRequestTransport' ? startPlain() : startSimpleUploader())
    const app = await open(mount, { server, arg: name })
    const file = makeFile('a.bin', 3000)
    await app.pick(file)
    const entry = await app.uploaded()
    await app.expectStored(entry, file)
    expect(entry).toMatchObject({ id: 'own a.bin', response: { data: expect.anything() } })

    await app.load()
    server.intercept = (call, pass) => (call.part ? { queued: true } : pass())
    await app.pick(file)
    expect((await app.failed()).message).toMatch(
      /The server (refused|could not .*) a.bin .*\{"queued":true\}/,
    )
    expect(await app.model()).toBeNull()
  },
)
