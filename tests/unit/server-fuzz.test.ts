import fc from 'fast-check'
import { expect, test } from 'vitest'
import { clientOf } from '../support/client'
import { md5, randomBytes } from '../support/files'
import { startServer } from '../support/server'

const BYTES = randomBytes(100)
const RUNS = { seed: 1, numRuns: 250 }
const glued = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 6 }).map((parts) => parts.join(''))

async function setUp() {
  const ann = clientOf((await startServer()).action)
  const file = await ann.upload(Buffer.from('finished'))
  const { id } = await ann.open(BYTES)
  async function statusOf(line, headers, body = '') {
    const { socket, status } = ann.begin(line, { ...headers, 'Content-Length': Buffer.byteLength(body) })
    socket.write(body)
    return status.finally(() => socket.destroy())
  }
  return { ann, file, id, statusOf }
}

const isRefusal = (status) => status >= 400 && status < 500
const JSON_TYPE = { 'Content-Type': 'application/json' }

test('odd routes get 4xx', async () => {
  const { statusOf } = await setUp()
  const route = glued(
    '/uploads',
    '/files',
    '/merge',
    '/',
    '/..',
    '/%2e%2e',
    '%2f',
    '%00',
    '%',
    '\\',
    '/format.json',
    '?',
    '/__proto__',
    `/${md5('')}`,
  )
  const method = fc.constantFrom('GET', 'HEAD', 'POST', 'PUT', 'DELETE', 'PATCH')
  await fc.assert(
    fc.asyncProperty(method, route, async (method, route) => isRefusal(await statusOf(`${method} ${route}`))),
    RUNS,
  )
})

test('odd offsets get 4xx, and write nothing', async () => {
  const { ann, id, statusOf } = await setUp()
  const offset = glued(
    '',
    '-',
    '1',
    '0',
    '.',
    'e',
    'x',
    '+',
    '%20',
    'NaN',
    '9007199254740993',
    '&offset=',
  ).filter((text) => !/^\d+$/.test(text) || text > 95)
  await fc.assert(
    fc.asyncProperty(offset, async (offset) =>
      isRefusal(await statusOf(`PUT /uploads/${id}?offset=${offset}`, {}, 'bytes')),
    ),
    RUNS,
  )
  expect((await ann.open(BYTES)).ranges).toEqual([])
})

test('odd JSON gets 4xx', async () => {
  const { id, statusOf } = await setUp()
  const body = fc.oneof(
    fc.json(),
    fc.string({ unit: 'binary' }),
    fc.constantFrom('['.repeat(100_000), `{"a":${'['.repeat(50_000)}${']'.repeat(50_000)}}`),
  )
  const route = fc.constantFrom('/uploads', `/uploads/${id}/merge`)
  await fc.assert(
    fc.asyncProperty(route, body, async (route, body) =>
      isRefusal(await statusOf(`POST ${route}`, JSON_TYPE, body)),
    ),
    RUNS,
  )
})

test('any value in any field is taken or refused, never a failure', { tags: ['slow'] }, async () => {
  const { ann } = await setUp()
  const field = fc.constantFrom(
    'name',
    'type',
    'path',
    'size',
    'lastModified',
    'fingerprint',
    'algorithm',
    'hash',
    'key',
    'content',
    'data',
  )
  const value = fc.oneof(fc.jsonValue(), fc.string({ unit: 'binary' }), fc.constant({ toString: 1 }))
  await fc.assert(
    fc.asyncProperty(field, value, fc.nat(), async (field, value, salt) => {
      const bytes = randomBytes(8, salt)
      const opened = await ann.open(bytes, { [field]: value })
      const answers = [opened, await ann.put(opened.id, bytes), await ann.merge(opened.id, bytes)]
      answers.push(await ann.download(answers[2].id))
      return answers.every(({ status }) => status === 200 || isRefusal(status))
    }),
    { ...RUNS, numRuns: 150 },
  )
})

test('odd Range headers get the right bytes or 416', async () => {
  const { ann, file } = await setUp()
  const range = fc.tuple(
    fc.constantFrom('bytes=', 'bytes=', 'items=', ''),
    glued('-', ',', '0', '3', '7', '=', ' ', '.', 'x', '99999999999999999999'),
  )
  await fc.assert(
    fc.asyncProperty(range, async (parts) => {
      const { status, headers, bytes } = await ann.download(file.id, { range: parts.join('') })
      const [, start = 0, end = 7] = /(\d+)-(\d+)/.exec(headers.get('content-range')) ?? []
      return status === 416 || bytes.toString() === 'finished'.slice(start, Number(end) + 1)
    }),
    RUNS,
  )
})
