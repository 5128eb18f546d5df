import { createServer } from 'node:net'
import { buffer } from 'node:stream/consumers'
import { gunzipSync, inflateRawSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { Client } from '../../src/cli/client'
import { runCommand } from '../../src/cli/command'
import { RuleError, UnsupportedError } from '../../src/cli/errors'
import { formatResult } from '../../src/cli/report'
import { OPTIONAL, REQUIRED } from '../../src/cli/rules'
import { compression } from '../../src/cli/rules/compression'
import { Server } from '../../src/cli/server'
import { md5 } from '../support/files'
import { GZIP_HEADER_SIZE, startFlawedServer } from '../support/flawed-server'
import { listen, reply, startServer } from '../support/server'

async function command(args, options = {}) {
  const lines = []
  const status = await runCommand(args, { print: (line) => lines.push(line), ...options })
  const named = (verdict) => lines.filter((line) => line.startsWith(verdict)).map((line) => line.slice(9))
  return { status, lines, named, text: lines.join('\n') }
}
const check = (url, ...args) => command(['check', url, ...args])
const clientOf = (url) => new Client(new Server({ url: new URL(url), headers: {} }, 30_000))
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
    const client = clientOf(server.action)
    await expect(OPTIONAL.find((rule) => rule.title === title).check(client)).rejects.toThrow(RuleError)
  })
})

describe('compression', () => {
  const [STORES, SIZE, DAMAGE, STORES_GROUP, REFUSES_GROUP] = compression

  /** The lines that the command prints for a rule that must fail. */
  async function failureOf(rule, url) {
    const error = await rule.check(clientOf(url)).catch((thrown) => thrown)
    expect(error).toBeInstanceOf(RuleError)
    return formatResult({ rule, status: 'FAILED', error }).join('\n')
  }

  /** The handler, behind a gzip route for groups that `respond(body, size, sendPlain)` gives. */
  async function startWithGroupRoute(respond) {
    const server = await startServer()
    async function sendPlain(body) {
      const headers = { 'content-type': 'application/octet-stream' }
      const response = await fetch(`${server.action}/uploads/group/send`, { method: 'POST', headers, body })
      return [response.status, await response.json()]
    }
    server.intercept = async (req, res, pass) => {
      const size = /send\/gzip\?size=(\d+)/.exec(req.url)?.[1]
      if (!size) return pass()
      const [status, body] = await respond(await buffer(req), Number(size), sendPlain)
      reply(req, res, status, body)
    }
    return server
  }

  test.for([
    ['offers gzip as true', STORES, /expected +"compression":\["gzip"\], a list/],
    ['takes gzip for plain bytes', STORES, /expected +"ranges":\[\[32768,65536\]\]/],
    ['inflates to the start of the file', STORES, /expected +"ranges":\[\[32768,65536\]\]/],
    ['spoils what it inflates', STORES, /received +422/],
    ['stops at size', SIZE, /since the body inflates to more than "size"/],
    ['takes less than size', SIZE, /since the body inflates to less than "size"/],
    ['keeps the start of a short chunk', SIZE, /"ranges" within .* less than "size"/],
    ['inflates in place', SIZE, /received +422/],
    ['ignores the CRC', DAMAGE, /since the body has a wrong CRC/],
    ['ignores a missing end', DAMAGE, /since the body is cut short/],
    ['throws on a damaged chunk', DAMAGE, /expected +400 .*\n +received +500/],
    ['counts a damaged chunk', DAMAGE, /"ranges" within .* wrong CRC/],
    ['drops the upload of a damaged chunk', DAMAGE, /expected +"ranges":\[\[32768,65536\]\]/],
  ])('fails on a server that %s', async ([flaw, rule, lines]) => {
    const { url } = await startFlawedServer([flaw])
    expect(await failureOf(rule, url)).toMatch(lines)
  })

  test('names a route that is offered and missing, without the query of the URL', async () => {
    const { url } = await startFlawedServer(['lacks the gzip route'])
    const withoutGroupRoute = await startWithGroupRoute(() => [405, ''])
    const advice = 'expected  this route, since the server offers "compression". Add it, also to any proxy'
    for (const rule of [STORES, SIZE, DAMAGE]) {
      const lines = await failureOf(rule, `${url}?token=secret`)
      expect(lines).toMatch(/sent +PUT \/uploads\/[\w-]+\/gzip\?offset=\d+&size=32768 with \d+ bytes/)
      expect(lines).toContain(advice)
    }
    for (const rule of [STORES_GROUP, REFUSES_GROUP]) {
      expect(await failureOf(rule, withoutGroupRoute.action)).toContain(advice)
    }
  })

  test.for([
    ['does not inflate', STORES_GROUP, /received +4\d\d/, (body, size, sendPlain) => sendPlain(body)],
    [
      'stops at size',
      REFUSES_GROUP,
      /since the body inflates to more than "size"/,
      (body, size, sendPlain) => sendPlain(gunzipSync(body).subarray(0, size)),
    ],
    [
      'ignores the CRC',
      REFUSES_GROUP,
      /since the body has a wrong CRC/,
      (body, size, sendPlain) => sendPlain(inflateRawSync(body.subarray(GZIP_HEADER_SIZE))),
    ],
    [
      'stores the files, and then refuses the body',
      REFUSES_GROUP,
      /expected +no "file"/,
      async (body, size, sendPlain) => {
        await sendPlain(gunzipSync(body).subarray(0, size))
        return [400, { code: 'bad-request' }]
      },
    ],
  ])('fails on a route for groups that %s', async ([, rule, lines, respond]) => {
    const server = await startWithGroupRoute(respond)
    expect(await failureOf(rule, server.action)).toMatch(lines)
  })

  test('passes for chunks and is absent for groups, on a server without groups', async () => {
    const client = clientOf((await startFlawedServer()).url)
    for (const rule of [STORES, SIZE, DAMAGE]) await expect(rule.check(client)).resolves.toBeUndefined()
    for (const rule of [STORES_GROUP, REFUSES_GROUP]) {
      await expect(rule.check(client)).rejects.toThrow(UnsupportedError)
    }
  })

  test('is absent on a server that offers groups, and another compression than gzip', async () => {
    const groups = { files: 10, bytes: 10_000, fileBytes: 10_000 }
    const { url } = await startFlawedServer([], ([status, body]) => [
      status,
      body.compression ? { ...body, groups, compression: ['zstd'] } : body,
    ])
    for (const rule of compression) await expect(rule.check(clientOf(url))).rejects.toThrow(UnsupportedError)
  })
})

describe('a right server', { tags: ['slow'] }, () => {
  test.for(['writes null for none', 'answers 413 past 32 KiB', 'has only MD5'])(
    'that %s passes, and is left empty',
    async (trait) => {
      const server = await startFlawedServer([trait])
      const { status, named, lines } = await check(`${server.url}/`)
      expect([status, named('FAILED')]).toEqual([0, []])
      expect(lines.at(-1)).toMatch(/^\d+ passed, 0 failed, \d+ optional and absent\.$/)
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
