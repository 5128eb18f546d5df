import { createServer } from 'node:net'
import { buffer } from 'node:stream/consumers'
import { describe, expect, test } from 'vitest'
import { Client } from '../../src/cli/client'
import { runCommand } from '../../src/cli/command'
import { RuleError } from '../../src/cli/errors'
import { OPTIONAL, REQUIRED } from '../../src/cli/rules'
import { Server } from '../../src/cli/server'
import { md5 } from '../support/files'
import { startFlawedServer } from '../support/flawed-server'
import { listen, reply, startServer } from '../support/server'

async function command(args, options = {}) {
  const lines = []
  const status = await runCommand(args, { print: (line) => lines.push(line), ...options })
  const named = (verdict) => lines.filter((line) => line.startsWith(verdict)).map((line) => line.slice(9))
  return { status, lines, named, text: lines.join('\n') }
}
const check = (url, ...args) => command(['check', url, ...args])
const never = () => new Promise(() => {})

const FLAWS = [
  ['has numbers for ids', 'Opens an upload'],
  ['answers a chunk with ok', 'Takes a chunk'],
  ['loses the last byte', 'Merges chunks into the file that was sent'],
  ['forgets uploads', 'Resumes: opened again, an upload has its bytes'],
  ['has inclusive ends', 'Resumes: opened again, an upload has its bytes'],
  ['needs order', 'Takes chunks out of order'],
  ['reports the furthest byte', 'Does not count a gap as held'],
  ['refuses repeats', 'Takes a chunk twice'],
  ['skips what begins in held bytes', 'Takes chunks that overlap'],
  ['has one writer', 'Takes chunks at the same time'],
  ['trusts Content-Length', 'Does not count the rest of a chunk that broke off'],
  ['drops large bodies', 'Takes a chunk of 4 MiB, or responds with 413'],
  ['fails on unknown ids', 'Responds with 404 for an upload that it does not have'],
  ['trusts the hash', 'Refuses bytes that do not match the hash'],
  ['trusts the hash of small files', 'Refuses bytes that do not match the hash'],
  ['keeps spoilt bytes', 'Takes the right bytes after wrong ones'],
  ['calls missing bytes an error', 'Refuses to merge while bytes are missing'],
  ['forgets merges', 'Responds to a repeated merge with the same file'],
  ['merges without a lock', 'Makes one file of two merges at the same time'],
  ['ignores the key', 'Makes one file of two uploads with the same key'],
  ['refuses empty files', 'Stores an empty file'],
  ['refuses unknown fields', 'Stores a small file, whether or not it reads "content"'],
  ['reads Latin-1', 'Stores a file with a Chinese name, from a folder'],
  ['goes by name', 'Keeps two files of the same name apart'],
  ['has a unique index on the hash', 'Stores a file that was uploaded before'],
  ['trusts the fingerprint', 'Does not take an equal fingerprint for equal content'],
]

describe('a broken server', () => {
  test('there is one for each required rule', () => {
    expect([...new Set(FLAWS.map(([, rule]) => rule))]).toEqual(REQUIRED.map(({ title }) => title))
  })

  test.for(FLAWS)('that %s fails first at "%s"', { tags: ['slow'] }, async ([flaw, rule]) => {
    const { url } = await startFlawedServer([flaw])
    const enough = new AbortController()
    const print = (line) => line.startsWith('FAILED') && enough.abort(line)
    await runCommand(['check', url], { print, signal: enough.signal })
    expect(enough.signal.reason).toBe(`FAILED   ${rule}`)
  })

  test('is shown what was sent, expected and received, and a line for each rule', async () => {
    const wrap = ([status, data], { method }) => [status, method === 'POST' ? { code: 0, data } : data]
    const { lines, named } = await check((await startFlawedServer([], wrap)).url)
    expect(lines[1]).toMatch(/^ +sent +POST \/uploads \{"name":"upload-check-/)
    expect(lines[2]).toMatch(/^ +expected .* not inside "data"$/)
    expect(lines[3]).toMatch(/^ +received +200 \{"code":0,"data":\{"id"/)
    expect(named('skipped')).toHaveLength(REQUIRED.length + OPTIONAL.length - 1)
  })

  test('fails for an optional part that it has and gets wrong', async () => {
    const { url, uploads } = await startFlawedServer([], ([status, body], req) => {
      const upload = req.url === '/uploads' && uploads.get(body.id)
      // Takes any bytes, in a way that only SHA-256 meets.
      if (upload?.algorithm === 'sha256') upload.twin = upload
      return [status, body]
    })
    const { status, named } = await check(url)
    expect([status, named('FAILED')]).toEqual([1, [expect.stringContaining('SHA-256')]])
  })

  test('cannot write control characters to the terminal', async () => {
    const wild = '\x1b[2J\x9b31m\x07\u202e\r\npassed   All'
    for (const status of [401, 500]) {
      const { lines, text } = await check(await listen((req, res) => reply(req, res, status, wild)))
      expect(text).toContain('\\u{1b}[2J\\u{9b}31m\\u{7}\\u{202e} passed All')
      expect(lines.join('')).toMatch(/^[ -~…]+$/)
    }
  })

  test.for([
    ['never responds to a merge', never],
    ['never finishes a merge', () => [202, {}]],
  ])('that %s ends the check, which still cleans up', async ([, respond]) => {
    const server = await startFlawedServer([], (given, req) =>
      req.url.endsWith('merge') ? respond() : given,
    )
    const { status, text, named } = await command(['check', server.url], { timeout: 2000 })
    expect([status, named('FAILED')]).toEqual([1, ['Merges chunks into the file that was sent']])
    expect(text).toContain('a final response within 2 seconds')
    expect(server.uploads.size).toBe(0)
  })
})

describe('the handler', () => {
  test('passes every rule, and is left empty', async () => {
    const server = await startServer()
    const { named } = await check(server.action)
    expect(named('passed')).toEqual([...REQUIRED, ...OPTIONAL].map(({ title }) => title))
    expect([...server.storedFiles(), ...server.partialFiles()]).toEqual([])
  })

  test.for([
    ['Stores a group of small files', (files) => files.reverse()],
    [
      'Lets a bad file of a group fail alone',
      (files) => files.map((entry) => files.find(({ error }) => error) ?? entry),
    ],
    [
      'Gives a key the same file, in a group and alone',
      ([entry]) => [{ file: { ...entry.file, id: `${Math.random()}` } }],
    ],
    [
      'Stores a copy in a group, without its bytes if it is a duplicate',
      () => [{ error: { code: 'incomplete' } }],
    ],
  ])('fails at "%s" when its responses to a group are falsified', async ([title, falsify]) => {
    const server = await startServer()
    server.intercept = async (req, res, pass, { step }) => {
      if (step !== 'send' || req.headers['x-inner']) return pass()
      const headers = { 'content-type': 'application/octet-stream', 'x-inner': '1' }
      const response = await fetch(server.url + req.url, { method: 'POST', headers, body: await buffer(req) })
      reply(req, res, 200, { files: falsify((await response.json()).files) })
    }
    const client = new Client(new Server({ url: new URL(server.action), headers: {} }, 30_000))
    await expect(OPTIONAL.find((rule) => rule.title === title).check(client)).rejects.toThrow(RuleError)
  })
})

describe('a right server', { tags: ['slow'] }, () => {
  test.for(['writes null for none', 'answers 413 past 32 KiB', 'has only MD5'])(
    'that %s passes, and is left empty',
    async (trait) => {
      const server = await startFlawedServer([trait])
      const { status, named, lines } = await check(`${server.url}/`)
      expect([status, named('FAILED')]).toEqual([0, []])
      expect(lines.at(-1)).toMatch(/^\d+ passed, 0 failed, \d optional and absent\.$/)
      expect([server.uploads.size, server.files.size]).toEqual([0, 0])
    },
  )

  test('with only the required routes passes, and is told what is left on it', async () => {
    const server = await startFlawedServer(['has only the required routes', 'has only MD5'])
    const { status, named, text } = await check(server.url)
    expect(status).toBe(0)
    expect(named('absent')).toEqual(OPTIONAL.map(({ title }) => `(optional) ${title}`))
    const left = [...text.matchAll(/^ {2}\/\w+\/(.*)$/gm)].map(([, id]) => id)
    expect(left.sort()).toEqual([...server.files.keys(), ...server.uploads.keys()].sort())
  })

  test('may ask for time with 202, and with 503 and Retry-After', async () => {
    const waits = [202, 503].map((status) => [status, {}, { 'Retry-After': 1 }])
    const { url } = await startFlawedServer(
      [],
      (response, req) => (req.url.endsWith('merge') && waits.pop()) || response,
    )
    expect([(await check(url)).status, waits]).toEqual([0, []])
  })

  test("keeps its user's empty file, which it returns in place of the check's", async () => {
    const server = await startFlawedServer([], ([status, body]) =>
      server.files.get(body.id)?.hash === md5('')
        ? [200, { id: 'own', url: '/files/own', name: '.gitkeep' }]
        : [status, body],
    )
    server.files.set('own', { bytes: Buffer.alloc(0) })
    expect((await check(server.url)).status).toBe(0)
    expect(server.files.has('own')).toBe(true)
  })

  test('gets each header and its query with each request, and no other origin gets any request', async () => {
    const seen = new Set()
    const elsewhere = await listen((req, res) => {
      seen.add('elsewhere')
      return res.end()
    })
    const { url } = await startFlawedServer([], ([status, body], { headers, url }) => {
      seen.add(`${headers.authorization} ${headers['x-team']} ${url.includes('site=1')}`)
      return [status, body.url ? { ...body, url: elsewhere + body.url } : body]
    })
    const { status } = await check(`${url}?site=1`, '--header', 'Authorization: Bearer a:b', '-H', 'X-Team:7')
    expect([status, ...seen]).toEqual([0, 'Bearer a:b 7 true'])
  })

  test('is left empty after an interruption', async () => {
    const interrupt = new AbortController()
    const server = await startFlawedServer([], (response, req) => {
      if (req.url.endsWith('merge')) interrupt.abort()
      return response
    })
    const { status, lines } = await command(['check', server.url], { signal: interrupt.signal })
    expect([status, lines.slice(2)]).toEqual([2, ['Interrupted.']])
    expect([server.uploads.size, server.files.size]).toEqual([0, 0])
  })
})

describe('one line, and the status 2', () => {
  const expectLine = ({ status, lines }, line) =>
    expect([status, lines]).toEqual([2, [expect.stringMatching(line)]])

  test.for([
    [[], /only command/],
    [['verify', 'http://127.0.0.1'], /only command/],
    [['check'], /one URL/],
    [['check', '/api/upload'], /begin with http/],
    [['check', 'localhost:8000'], /begin with http/],
    [['check', 'http://127.0.0.1', '--head'], /Unknown option '--head'/],
    [['check', 'http://127.0.0.1', '-H', 'secret'], /^Header 1 must look like "name: value"/],
    [['check', 'http://127.0.0.1', '-H', 'a: b', '-H', 'user: 张三'], /^Header 2 /],
  ])('for the arguments %j', async ([args, line]) => expectLine(await command(args), line))

  test.for([
    [
      200,
      '<!doctype html><title>Shop</title>',
      {},
      /200 a page titled "Shop"\. Give the URL of the action prop/,
    ],
    [200, { code: 401, msg: 'Expired' }, {}, /Expired.*--header/],
    [302, '', { Location: '/login' }, /302 .* It redirects to \/login/],
  ])('for the response %i %j', async ([status, body, headers, line]) => {
    expectLine(await check(await listen((req, res) => reply(req, res, status, body, headers))), line)
  })

  test('for a wrong path, a missing sign-in, and a server that takes only some types', async () => {
    const server = await startServer({ owner: (req) => req.headers['x-user'], accept: '.zip' })
    expectLine(
      await check(`${server.url}/api?token=secret`),
      /^POST http:\S+\/api\/uploads: 404 .* Give the URL/,
    )
    // A download waits for the handler's folder, which must be open before the test deletes it.
    await server.download('/api/upload/files/none')
    expectLine(await check(server.action), /401 .*Not signed in.* --header/)
    expectLine(await check(server.action, '-H', 'x-user: ann'), /415 .* Allow \.bin files/)
  })

  test('for a server that has stopped', async () => {
    const server = createServer()
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
    const { port } = server.address()
    await new Promise((resolve) => server.close(resolve))
    expectLine(await check(`http://127.0.0.1:${port}`), /ECONNREFUSED.* Is the server running/)
  })

  test('for a server that is silent, or whose response never ends', async () => {
    for (const listener of [never, (req, res) => res.write('{')]) {
      const result = await command(['check', await listen(listener)], { timeout: 500 })
      expectLine(result, /a final response within 0.5 seconds/)
    }
  })
})

test('--help gives the usage', async () => {
  for (const args of [['--help'], ['check', '-h']])
    expect(await command(args)).toMatchObject({ status: 0, text: expect.stringMatching(/^Usage: npx/) })
})
