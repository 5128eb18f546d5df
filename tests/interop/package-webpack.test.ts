import { cpSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { afterAll, beforeAll, describe, expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile, MiB } from '../support/files'
import { asTested, install, packTarball, run } from '../support/package'
import { startServer } from '../support/server'

// Not pinned, since it is a new minifier that may break our code.
const WEBPACK = ['webpack@latest', 'webpack-cli@latest']

const root = mkdtempSync(join(tmpdir(), 'webpack-'))
const folder = join(root, 'app')
let output

beforeAll(async () => {
  cpSync(join(import.meta.dirname, 'package-webpack'), folder, { recursive: true })
  const tarball = await packTarball(join(root, 'packed'))
  // Without the flag, npm's cache would decide what is newest.
  await install(folder, '--no-prefer-offline', tarball, asTested('vue'), asTested('element-plus'), ...WEBPACK)
  output = await run(folder, 'npx', 'webpack')
}, 900_000)
afterAll(() => rmSync(root, { recursive: true, force: true }))

async function serveBuild(page) {
  await page.route('**/index.html', (route) => route.fulfill({ path: join(folder, 'index.html') }))
  await page.route('**/built/*', (route) =>
    route.fulfill({ path: join(folder, 'dist', basename(route.request().url())) }),
  )
}

describe('an app that the newest webpack builds in production mode', () => {
  test('compiles with no warning', async ({ annotate }) => {
    await annotate(/webpack [\d.]+/.exec(output)[0])
    expect(output).toContain('compiled successfully')
  })

  test.for([
    ['a plain before-upload', 'plain', 'none'],
    ['an async before-upload', 'async', 'none'],
    ['a before-upload that sets its data', 'data', 'good.bin'],
  ])('uploads only the file that %s accepts', async ([, hook, key], { open }) => {
    const server = await startServer({ onComplete: ({ data }) => data })
    const app = await open({ hook }, { server, url: `${server.url}/index.html`, before: serveBuild })
    const refused = ['false.bin', 'text.bin', 'throw.bin'].map((name) => makeFile(name, name))
    const good = makeFile('good.bin', 2 * MiB)
    await app.pick(...refused, good)

    await app.until('error', 'error', 'error', 'success')
    expect(await app.rows().nth(1).innerText()).toContain('Not this one')
    expect(await app.rows().nth(2).innerText()).toContain('Not that one')
    await expect.poll(app.model).toHaveLength(1)
    const [entry] = await app.model()
    await app.expectStored(entry, good)
    expect(entry.response.result).toEqual({ key })
    expect(server.storedFiles()).toHaveLength(1)
  })
})
