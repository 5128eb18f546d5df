import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { request } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest'
import { OPTIONAL, REQUIRED } from '../../src/cli/rules'
import { test } from '../support/browser'
import { filesIn, KiB, makeFile, md5, MiB, tempFolder } from '../support/files'
import { startFlawedServer } from '../support/flawed-server'
import { CHECKOUT, install, manifest, packTarball, run } from '../support/package'
import { startServer } from '../support/server'

/** Runs examples/server.py until the test ends, or until `stop()`. */
async function startExample(folder = tempFolder()) {
  const child = spawn('python3', [join(CHECKOUT, 'examples/server.py'), folder, '--port', '0'])
  const exited = once(child, 'close')
  let log = ''
  child.stderr.on('data', (text) => {
    log += text
  })
  const stop = async () => {
    child.kill('SIGKILL')
    await exited
  }
  onTestFinished(async () => {
    await stop()
    expect(log).not.toContain('Traceback')
  })
  const failed = exited.then(() => Promise.reject(new Error(log)))
  const [action] = await Promise.race([once(createInterface(child.stdout), 'line'), failed])
  return { action, folder, stop }
}

describe('the check, through npx from the packed package', () => {
  const root = mkdtempSync(join(tmpdir(), 'check-'))
  const app = join(root, 'app')
  // Without the peers, which the command must not need.
  beforeAll(async () => install(app, '--legacy-peer-deps', await packTarball(join(root, 'packed'))), 600_000)
  afterAll(() => rmSync(root, { recursive: true, force: true }))
  const check = (...args) => run(app, 'npx', '--no', manifest.name, 'check', ...args)

  test('passes every rule on the handler, and leaves nothing', async () => {
    const server = await startServer({ owner: (req) => req.headers['x-user'] })
    const output = await check(server.action, '--header', 'x-user: ann')
    expect(output).toContain(`\n${REQUIRED.length + OPTIONAL.length} passed, 0 failed, 0 optional`)
    expect([...server.storedFiles(), ...server.partialFiles()]).toEqual([])
  })

  test('passes on the example as the manual shows, and leaves nothing', async () => {
    const { action, folder } = await startExample()
    const output = await check(action)
    expect(readFileSync(join(CHECKOUT, 'docs/protocol.md'), 'utf8')).toContain(`\`\`\`text\n${output}\`\`\``)
    await expect.poll(() => filesIn(folder)).toEqual([])
  })

  test('exits with a failure on a broken server', async () => {
    const { url } = await startFlawedServer(['trusts the hash'])
    await expect(check(url)).rejects.toThrow('FAILED   Refuses bytes that do not match the hash')
  })
})

describe('the example server', () => {
  /** The harness page, with the example behind it as behind a proxy. */
  async function behindPage(example, lets = () => true) {
    const server = await startServer()
    server.intercept = (req, res, _, entry) => {
      if (!lets(entry)) return
      const { method, headers } = req
      const onward = request(new URL(req.url, example().action), { method, headers }, (answer) =>
        answer.pipe(res.writeHead(answer.statusCode, answer.headers)),
      )
      req.pipe(onward.on('error', () => res.destroy()))
    }
    return server
  }

  test('takes files from the component', async ({ open }) => {
    const example = await startExample()
    const app = await open({ multiple: true, concurrency: 3 }, { server: await behindPage(() => example) })
    const files = [makeFile('年度报告.zip', 20 * MiB), makeFile('small.txt', 10), makeFile('empty.txt', 0)]
    await app.pick(...files)
    await app.until('success', 'success', 'success')
    await expect.poll(app.model).toHaveLength(3)
    for (const [index, entry] of (await app.model()).entries()) await app.expectStored(entry, files[index])
  })

  test('resumes after it was killed and the page reloaded', async ({ open }) => {
    const [chunkSize, file] = [100 * KiB, makeFile('a.bin', MiB)]
    let example = await startExample()
    let limit = 4 * chunkSize
    const server = await behindPage(
      () => example,
      ({ offset }) => !(offset >= limit),
    )
    const app = await open({ chunkSize }, { server })
    await app.pick(file)
    await expect.poll(() => server.steps('chunk').length).toBe(5)

    await app.load()
    await example.stop()
    example = await startExample(example.folder)
    limit = Infinity
    server.requests.length = 0
    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect(server.bytesSent()).toBe(file.size - 4 * chunkSize)
  })

  test('listens on loopback, keeps its files in its folder, and names what is wrong with a request', async () => {
    const parent = tempFolder()
    const { action, folder } = await startExample(join(parent, 'a', 'store'))
    expect(action).toMatch(/^http:\/\/127\.0\.0\.1:/)
    async function call(method, route, body, type = 'application/json') {
      const text = typeof body === 'string' ? body : JSON.stringify(body)
      const answer = await fetch(action + route, { method, body: text, headers: { 'Content-Type': type } })
      return { status: answer.status, ...(await answer.json()) }
    }
    const name = '../../up\r\nX-Extra: 1'
    const described = { name, path: name, fingerprint: name, key: name, size: 2 }
    const { id } = await call('POST', '/uploads', described)

    for (const [status, message, ...args] of [
      [400, /JSON object/, 'POST', '/uploads', '[1'],
      [400, /"size"/, 'POST', '/uploads', { ...described, size: '2' }],
      [400, /"name"/, 'POST', '/uploads', { ...described, name: 5 }],
      [413, /limit/, 'POST', '/uploads', { ...described, size: 2 ** 50 }],
      [415, /JSON/, 'POST', '/uploads', described, 'text/plain'],
      [400, /"offset"/, 'PUT', `/uploads/${id}?offset=-1`, 'hi'],
      [400, /past the end/, 'PUT', `/uploads/${id}?offset=1`, 'hi'],
      [404, /route/, 'DELETE', '/files/..%2Fuploads'],
    ])
      expect(await call(...args)).toMatchObject({ status, message: expect.stringMatching(message) })

    await call('PUT', `/uploads/${id}?offset=0`, 'hi')
    const file = await call('POST', `/uploads/${id}/merge`, { hash: md5('hi'), key: name })
    const download = await fetch(new URL(file.url, action))
    expect([file.name, await download.text(), download.headers.get('x-extra')]).toEqual([name, 'hi', null])
    expect([readdirSync(parent), readdirSync(join(parent, 'a'))]).toEqual([['a'], ['store']])
    expect(readdirSync(folder).sort()).toEqual(['files', 'scratch', 'uploads'])
  })
})
