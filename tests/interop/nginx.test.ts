import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { userInfo } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { test } from '../support/browser'
import { clientOf } from '../support/client'
import { makeFile, MiB, tempFolder } from '../support/files'
import { freePort } from '../support/package'
import { startServer } from '../support/server'
import { mountTus, startTus } from '../support/tus'

/** Puts nginx, with its default limit of 1 MB a request, in front of a server. Gives its origin. */
async function startNginx(server) {
  const [prefix, port] = [tempFolder(), await freePort()]
  const tempPaths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (use) => `${use}_temp_path ${use};`,
  )
  writeFileSync(
    join(prefix, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; user ${userInfo().username};
    events {}
    http {
      access_log off; ${tempPaths.join(' ')}
      server {
        listen 127.0.0.1:${port};
        location / { proxy_pass ${server.url}; }
      }
    }`,
  )
  const env = { PATH: `${process.env.PATH}:/usr/sbin` }
  const nginx = spawn('nginx', ['-p', prefix, '-c', 'nginx.conf', '-e', 'error.log'], {
    env,
    stdio: 'ignore',
  })
  await once(nginx, 'spawn')
  const exited = once(nginx, 'exit')
  onTestFinished(() => {
    nginx.kill()
    return exited
  })
  const url = `http://127.0.0.1:${port}`
  await expect
    .poll(async () => (await fetch(url, { method: 'HEAD' })).headers.get('server'))
    .toMatch(/^nginx/)
  return url
}

test('20 MiB reach the disk handler with no setting changed', async ({ open }) => {
  const server = await startServer()
  const app = await open({}, { server, url: await startNginx(server) })
  const file = makeFile('a.bin', 20 * MiB)
  await app.pick(file)
  await app.expectStored(await app.uploaded(), file)
  expect(Math.max(...server.steps('chunk').map(({ size }) => size))).toBeLessThanOrEqual(MiB)
})

test('a file with a very long Chinese name downloads, and keeps its extension', async () => {
  const ann = clientOf(`${await startNginx(await startServer())}/api/upload`)
  const { id } = await ann.upload(Buffer.from('text'), { name: `${'报'.repeat(1000)}.docx` })
  const { status, headers } = await ann.download(id)
  expect([status, decodeURIComponent(headers.get('content-disposition')).slice(-7)]).toEqual([
    200,
    '报报.docx',
  ])
})

test('20 MiB reach a tus server', async ({ open }) => {
  // An absolute Location would name the server behind nginx, and lead around it.
  const server = await startTus({ relativeLocation: true })
  const app = await open(mountTus, { server, url: await startNginx(server) })
  const file = makeFile('a.bin', 20 * MiB)
  await app.pick(file)
  await app.expectStored(await app.uploaded(), file)
  expect(Math.max(...server.sent('PATCH').map(({ size }) => size))).toBeLessThanOrEqual(MiB)
})

test('a fixed chunk-size over the limit fails, and names the setting', async ({ open }) => {
  const server = await startServer()
  const app = await open({ chunkSize: '2MB' }, { server, url: await startNginx(server) })
  await app.pick(makeFile('a.bin', 5 * MiB))
  const message = expect.stringContaining('client_max_body_size')
  expect(await app.failed()).toMatchObject({ code: 'chunk-too-large', status: 413, message })
})
