import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { test } from '../support/field'
import { CHUNK, expectRecovery, start } from '../support/faults'
import { makeFile, MiB } from '../support/files'
import { reply } from '../support/server'

const reset = (req) => req.resume().on('end', () => req.socket.resetAndDestroy())
const answering =
  (...answer) =>
  (req, res) =>
    reply(req, res, ...answer)

test.for(['open', 'chunk', 'merge'])('408 and 5xx at the %s step are retried', async (step, { open }) => {
  await expectRecovery(await start(open, step, [answering(408), answering(502, '<html>Bad gateway</html>')]))
})

test('progress resets the count of tries', async ({ open }) => {
  const fail = answering(500)
  await expectRecovery(await start(open, 'chunk', [fail, undefined, fail, undefined, fail], { retries: 1 }))
})

test('when the tries run out, the error says so and Retry goes on from there', async ({ open }) => {
  const app = await start(open, 'chunk', [undefined, ...Array(30).fill(reset)], { retries: 2 })
  expect(await app.failed()).toMatchObject({ code: 'network' })
  expect(await app.model()).toBeNull()
  app.server.intercept = undefined
  await app.click('Retry')
  await expectRecovery(app)
  expect(app.server.steps('chunk').filter(({ offset }) => offset === 0)).toHaveLength(1)
})

test.for([
  [
    '400',
    answering(400, { message: '<b>No</b>' }),
    'server',
    'The server could not take a chunk of a.bin (<b>No</b>)',
  ],
  ['200 with code 500', answering(200, { code: 500, msg: '磁盘错误' }), 'server', '磁盘错误'],
  ['200 with success: false', answering(200, { success: false, message: 'Nope' }), 'server', 'Nope'],
  ['200 with something else', answering(200, 'pong'), 'server', 'HTTP 200 pong'],
  [
    'a login page',
    answering(200, '<!DOCTYPE html><title>Sign in</title>'),
    'unauthorized',
    'Sign in and retry',
  ],
  ['a redirect to a page', answering(303, '', { Location: '/sign-in' }), 'unauthorized', 'Sign in and retry'],
  ['401', answering(401), 'unauthorized', 'Sign in and retry'],
  ['507', answering(507), 'no-space', 'no space left'],
  ['413 at a fixed size', answering(413), 'chunk-too-large', 'client_max_body_size'],
])('%s is an error that is not retried', async ([, fault, code, text], { open }) => {
  const app = await start(open, 'chunk', [fault])
  expect(await app.failed()).toMatchObject({ code, message: expect.stringContaining(text) })
  expect(await app.errorText()).toContain(text)
  expect(app.server.steps('chunk')).toHaveLength(1)
  expect(await app.model()).toBeNull()
})

test('is-success replaces the rule for JSON', async ({ open }) => {
  const mount = () => window.mount({ isSuccess: (body) => body.state !== 'bad' })
  const app = await start(
    open,
    'merge',
    [answering(200, { state: 'bad' }), answering(200, { code: 1, id: 'x', url: '/x' })],
    mount,
  )
  await app.failed()
  await app.click('Retry')
  await app.until('success')
})

test.for([
  ['413', answering(413)],
  ['a cut connection', (req) => req.socket.resetAndDestroy()],
])('chunks shrink under a limit that shows as %s', async ([, refuse], { open }) => {
  const app = await open()
  app.file = makeFile('a.bin', 6 * MiB)
  app.server.intercept = (req, res, pass, { size }) => (size > 1_000_000 ? refuse(req, res) : pass())
  await app.pick(app.file)
  await expectRecovery(app)
  expect(app.server.bytesAcknowledged()).toBe(app.file.size)
})

/** The handler does its work, and the client gets a gateway's 504. */
function lostAnswer(req, res, pass) {
  const { writeHead, end } = res
  res.writeHead = () => writeHead.call(res, 504)
  res.end = () => end.call(res)
  pass()
}

test('a merge that outlasts the gateway gives one file', async ({ open }) => {
  await expectRecovery(await start(open, 'merge', [lostAnswer]))
})

test('a lost answer to a chunk does not send it again', async ({ open }) => {
  const app = await start(open, 'chunk', [lostAnswer])
  await expectRecovery(app)
  expect(app.server.bytesSent()).toBe(3 * CHUNK)
})

test('a lost answer for a tiny file gives one file and no question', async ({ open }) => {
  const app = await open()
  app.file = makeFile('a.txt', 10)
  app.server.intercept = (req, res, pass, { step }) =>
    step === 'chunk' ? lostAnswer(req, res, pass) : pass()
  await app.pick(app.file)
  await expectRecovery(app)
})

test('a merge that answers 202 is polled', async ({ open }) => {
  await expectRecovery(await start(open, 'merge', [answering(202, {})]))
})

test('chunks that were never merged are merged on the next visit', async ({ open }) => {
  const app = await start(open, 'merge', [() => undefined])
  await expect.poll(() => app.server.steps('merge').length).toBe(1)
  await app.load()
  await app.pick(app.file)
  await expectRecovery(app)
  expect(app.server.bytesSent()).toBe(3 * CHUNK)
})

test('an upload that the server forgot starts anew, once', async ({ open }) => {
  const app = await start(open, 'chunk', [
    undefined,
    (req, res, pass) => {
      rmSync(join(app.server.directory, 'uploads'), { recursive: true })
      app.server.restart()
      pass()
    },
  ])
  await expectRecovery(app)

  const always = await start(open, 'chunk', Array(9).fill(answering(410)))
  expect(await always.failed()).toMatchObject({ code: 'server', status: 410 })
  expect(always.server.steps('chunk')).toHaveLength(2)
})

function flipABit(req, res, pass) {
  const pieces = []
  req.on('data', (piece) => pieces.push(piece))
  req.on('end', () => {
    req.body = Buffer.concat(pieces)
    req.body[9] ^= 1
    pass()
  })
}

test('damaged bytes are sent again once, and then it is corrupt', async ({ open }) => {
  await expectRecovery(await start(open, 'chunk', [flipABit]))

  const always = await start(open, 'chunk', Array(9).fill(flipABit))
  expect(await always.failed()).toMatchObject({ code: 'corrupt' })
  expect(always.server.bytesSent()).toBe(6 * CHUNK)
  expect(always.server.storedFiles()).toEqual([])
})

test.for([
  [{ maxSize: '1KB' }, 'too-large'],
  [{ accept: '.zip' }, 'type'],
  [{ owner: () => null }, 'unauthorized'],
])("the server's rule %o reaches the person", async ([rule, code], { open }) => {
  const app = await open()
  app.server.restart(rule)
  await app.pick(makeFile('a.bin', CHUNK))
  expect(await app.failed()).toMatchObject({ code })
  expect(app.server.requests).toHaveLength(1)
})
