import { describe, expect } from 'vitest'
import { test as base } from '../support/field'
import { makeFile, MiB } from '../support/files'
import { reply } from '../support/server'
import { CHUNK, mountTus, offsets, startTus, stopHalfway } from '../support/tus'

const test = base.extend({
  openTus: ({ open }, use) =>
    use(async (props = { chunkSize: CHUNK }, options = {}) =>
      open(mountTus, { server: await startTus(options), arg: props }),
    ),
})

function patch(url, offset, body) {
  const headers = {
    'Tus-Resumable': '1.0.0',
    'Content-Type': 'application/offset+octet-stream',
    'Upload-Offset': offset,
  }
  return fetch(url, { method: 'PATCH', headers, body })
}

test('uploads in order, with the name and the data as metadata, and the headers on each request', async ({
  openTus,
}) => {
  const data = { course: 7, 'the note,': '季度', empty: '', filename: 'not this' }
  const app = await openTus({ concurrency: 4, data, headers: { Authorization: 'Bearer t' } })
  const file = makeFile('季度报告, "1".txt', 12 * MiB)
  await app.pick(file)

  const entry = await app.uploaded()
  await app.expectStored(entry, file)
  expect(app.server.metadata(entry.id)).toEqual({
    filename: file.name,
    filetype: 'text/plain',
    course: '7',
    'the%20note%2C': '季度',
    empty: null,
  })
  const requests = [...app.server.sent('POST'), ...app.server.sent('PATCH')]
  expect(requests.reduce((sum, { size }) => sum + size, 0)).toBe(file.size)
  for (const { url, headers } of requests) {
    expect(url).not.toContain('?')
    expect(headers).toMatchObject({ authorization: 'Bearer t', 'tus-resumable': '1.0.0' })
  }
})

test('an empty file is finished once, by its creation', async ({ openTus }) => {
  let finished = 0
  const app = await openTus(
    {},
    {
      onUploadFinish: () => {
        finished++
        return {}
      },
    },
  )
  await app.pick(makeFile('empty.txt', 0))
  const { id } = await app.uploaded()
  expect(app.server.uploads()).toEqual([{ path: id, size: 0 }])
  expect(finished).toBe(1)
})

test('follows a relative Location, and keeps the last answer', async ({ openTus }) => {
  const app = await openTus(undefined, {
    generateUrl: (req, { id }) => `tus/${id}`,
    onUploadFinish: () => ({ status_code: 200, body: '{"asset":5}' }),
  })
  const file = makeFile('a.bin', 2 * CHUNK)
  await app.pick(file)
  const entry = await app.uploaded()
  await app.expectStored(entry, file)
  expect(entry).toMatchObject({ url: `${app.server.url}/tus/${entry.id}`, response: { asset: 5 } })
})

describe('after a reload', () => {
  test.for([
    { held: 2.5, rest: [2.5, 3.5] },
    { held: 4, rest: [] },
  ])('goes on from the offset of the server, at $held chunks of 4', async ({ held, rest }, { openTus }) => {
    const app = await openTus()
    const file = makeFile('a.bin', 4 * CHUNK)
    const url = await stopHalfway(app, file)
    await app.load()
    await patch(url, 2 * CHUNK, file.bytes.subarray(2 * CHUNK, held * CHUNK))
    app.server.requests.length = 0

    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect(offsets(app.server)).toEqual(rest)
  })

  test.for([
    ['gone', 404, {}],
    ['forbidden', 403, {}],
    ['of another length', 200, { 'Upload-Length': 9 * CHUNK, 'Upload-Offset': 2 * CHUNK }],
  ])('starts anew if the saved upload is %s', async ([, status, headers], { openTus }) => {
    const app = await openTus()
    const file = makeFile('a.bin', 3 * CHUNK)
    const url = await stopHalfway(app, file)
    await app.load()
    app.server.meddle = (req, res, pass) =>
      url.endsWith(req.url) ? reply(req, res, status, '', headers) : pass()

    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect(offsets(app.server)).toEqual([0, 1, 2])
  })
})

test('cancel terminates the upload', async ({ openTus }) => {
  const app = await openTus()
  await stopHalfway(app, makeFile('a.bin', 4 * CHUNK))
  expect(app.server.uploads()).toHaveLength(1)
  await app.click('Cancel')
  await expect.poll(app.server.uploads).toEqual([])
})

test.for([
  [423, {}],
  [460, {}],
  [204, { 'Upload-Offset': CHUNK }],
])('asks for the offset again after a %i that took no bytes', async ([status, headers], { openTus }) => {
  const app = await openTus()
  app.server.meddle = (req, res, pass, { offset }) => {
    if (offset !== CHUNK) return pass()
    app.server.meddle = undefined
    return reply(req, res, status, '', headers)
  }
  const file = makeFile('a.bin', 2 * CHUNK)
  await app.pick(file)
  const entry = await app.uploaded()
  expect(app.server.requests.map(({ method }) => method)).toEqual(['POST', 'PATCH', 'PATCH', 'HEAD', 'PATCH'])
  await app.expectStored(entry, file)
})

test.for([
  ['POST', /could not check.*Location.*HTTP 200.*fine/],
  ['PATCH', /could not take a chunk.*Upload-Offset.*HTTP 200.*fine/],
])('an answer to %s that is not tus is an error that quotes it', async ([method, message], { openTus }) => {
  const app = await openTus()
  app.server.meddle = (req, res, pass) => (req.method === method ? reply(req, res, 200, 'fine') : pass())
  await app.pick(makeFile('a.bin', CHUNK))
  expect(await app.failed()).toMatchObject({ code: 'server', message: expect.stringMatching(message) })
})

test('a file over the limit of the server is too large', async ({ openTus }) => {
  const app = await openTus({}, { maxSize: CHUNK })
  await app.pick(makeFile('a.bin', CHUNK + 1))
  expect(await app.failed()).toMatchObject({ code: 'too-large', status: 413 })
})

test('a file that the server rejects after its last byte does not pass on a retry', async ({ openTus }) => {
  const app = await openTus(
    {},
    { onUploadFinish: () => Promise.reject({ status_code: 422, body: 'Infected' }) },
  )
  await app.pick(makeFile('a.bin', CHUNK))
  expect((await app.failed()).message).toContain('Infected')
  await app.click('Retry')
  await expect.poll(() => app.events('error')).toHaveLength(2)
  expect(await app.model()).toBe(null)
})
