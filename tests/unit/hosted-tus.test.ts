// A real tus server, made to enforce what the hosts' documentation says.
import { tusTransport } from 'element-plus-chunked-upload'
import { beforeEach, expect, test } from 'vitest'
import { KiB, md5 } from '../support/files'
import { fileOf, headless, hurry, stubStorage } from '../support/headless'
import { reply } from '../support/server'
import { startTus } from '../support/tus'

const SIZE = 60 * KiB
const file = fileOf('a.mp4', 3.5 * SIZE)

beforeEach(() => {
  stubStorage()
  hurry()
})

async function upload(options, props) {
  const visit = headless({ transport: tusTransport(options), ...props })
  visit.add(file)
  await visit.submit()
  return { entry: visit.model.value[0], errors: visit.errors }
}

/** A visit that ends with the second chunk unanswered. */
async function halfway(server, options) {
  const { meddle } = server
  server.meddle = (req, res, pass, entry) =>
    entry.offset > 0 || (meddle ? meddle(req, res, pass, entry) : pass())
  const visit = headless({ transport: tusTransport(options) })
  visit.add(file)
  await expect.poll(() => server.sent('PATCH').length).toBe(2)
  visit.close()
  server.meddle = meddle
}

test('metadata is asked for each file, and chunks have the size that the host wants, whatever the prop says', async () => {
  const server = await startTus()
  const metadata = async ({ name }) => ({ bucketName: 'videos', objectName: `7/${name}` })
  const { entry } = await upload(
    { url: `${server.url}/tus`, metadata, chunkSize: '60KB' },
    { chunkSize: 1000 },
  )
  expect(server.metadata(entry.id)).toMatchObject({
    bucketName: 'videos',
    objectName: '7/a.mp4',
    filename: 'a.mp4',
  })
  expect(server.sent('PATCH').map(({ size }) => size / SIZE)).toEqual([1, 1, 1, 0.5])
  expect(md5(await server.download(entry.url))).toBe(md5(file.bytes))
})

test.for([
  ['7', 1],
  ['8', 2],
])(
  'an upload that was begun for folder 7 is taken up for folder %s only if that is the same',
  async ([folder, creations]) => {
    const server = await startTus()
    const to = (objectName) => ({
      url: `${server.url}/tus`,
      metadata: () => ({ objectName }),
      chunkSize: SIZE,
    })
    await halfway(server, to('7'))
    const { entry } = await upload(to(folder))
    expect([server.metadata(entry.id).objectName, server.sent('POST').length]).toEqual([folder, creations])
  },
)

test('409 at creation is an error at once', async () => {
  const server = await startTus({
    onUploadCreate: () => Promise.reject({ status_code: 409, body: 'The name is taken' }),
  })
  const { errors } = await upload({ url: `${server.url}/tus` })
  expect([errors[0].message, server.requests.length]).toEqual([
    expect.stringContaining('The name is taken'),
    1,
  ])
})

test('result reads a header of the creation, after a reload too, and names the headers if it finds nothing', async () => {
  const server = await startTus()
  server.meddle = (req, res, pass) => {
    if (req.method === 'POST') res.setHeader('Stream-Media-Id', 'v1')
    return pass()
  }
  const by = (name) => ({
    url: `${server.url}/tus`,
    chunkSize: SIZE,
    result: (body, file, headers) => ({ id: headers[name] }),
  })
  await halfway(server, by('stream-media-id'))
  const { entry } = await upload(by('stream-media-id'))
  expect([entry.id, server.sent('POST').length]).toEqual(['v1', 1])
  expect(md5(await server.download(entry.url))).toBe(md5(file.bytes))
  expect((await upload(by('video-id'))).errors[0].message).toMatch(/"result" found nothing.*stream-media-id/)
})

test('with uploadUrl only HEAD and PATCH are sent, and a reload asks for no second upload', async () => {
  const server = await startTus()
  const made = []
  async function uploadUrl({ size }) {
    const headers = { 'Tus-Resumable': '1.0.0', 'Upload-Length': size }
    made.push((await fetch(`${server.url}/tus`, { method: 'POST', headers })).headers.get('location'))
    return made.at(-1)
  }
  await halfway(server, { uploadUrl, chunkSize: SIZE })
  const { entry } = await upload({ uploadUrl, chunkSize: SIZE })
  expect([made, server.sent('POST').length]).toEqual([[entry.url], 1])
  expect(md5(await server.download(entry.url))).toBe(md5(file.bytes))
  expect((await upload({ uploadUrl: () => `${server.url}/tus/none` })).errors[0].message).toContain(
    '"uploadUrl" gave no open upload',
  )
})

test.for([
  [408, ''],
  [504, ''],
  [400, 'ERR_UPLOAD_INTERRUPTED: upload has been interrupted by another request'],
])('a %i for requests over 100 KiB passes, as the chunks shrink', async ([status, body]) => {
  const server = await startTus()
  server.meddle = (req, res, pass, { size }) => (size > 100 * KiB ? reply(req, res, status, body) : pass())
  const { entry } = await upload({ url: `${server.url}/tus` })
  expect(md5(await server.download(entry.url))).toBe(md5(file.bytes))
})
