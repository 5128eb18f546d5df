import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { build } from 'vite'
import { expect, onTestFinished } from 'vitest'
import { sourceAliases } from '../../scripts/source-aliases.js'
import { clientOf } from './client'
import { filesIn, md5, tempFolder } from './files'
import { listed } from './server'

const bundles = new Map()

/** The path of a script that runs `entry` in plain Node. */
export async function scriptOf(entry) {
  if (!bundles.has(entry)) {
    const { output } = await build({
      configFile: false,
      logLevel: 'error',
      resolve: { alias: sourceAliases },
      ssr: { noExternal: true },
      build: { ssr: entry, write: false },
    })
    bundles.set(entry, output[0].code)
  }
  const path = join(tempFolder(), 'main.mjs')
  writeFileSync(path, bundles.get(entry))
  return path
}

/** Runs a server that prints its address, until the test ends. `port` is undefined if it ends or freezes first. */
export async function runServer(command, { env, fileLimit = 'unlimited' } = {}) {
  const child = spawn(
    'sh',
    ['-c', `ulimit -f ${fileLimit} && exec "$@"`, 'sh', process.execPath, ...command],
    {
      env: { ...process.env, FORCE_COLOR: '0', ...env },
    },
  )
  const exited = once(child, 'exit')
  const running = {
    child,
    exited,
    log: '',
    kill: (signal = 'SIGKILL') => {
      child.kill(signal)
      return exited
    },
  }
  child.stderr.on('data', (text) => {
    running.log += text
  })
  onTestFinished(() => running.kill())
  const frozen = new Promise((resolve) => {
    child.stderr.on('data', () => running.log.includes('Event: freeze') && resolve())
  })
  const address = await Promise.race([once(child.stdout, 'data'), exited, frozen])
  return Object.assign(running, { frozen, port: /port: (\d+)/.exec(address)?.[1] })
}

/** The handler in a process of its own. `start()` again keeps the folder and the port. */
export async function serverProcess(directory = tempFolder()) {
  const script = await scriptOf('tests/support/server-main.ts')
  let port = 0
  const server = {
    directory,
    running: undefined,
    kill: (signal) => server.running.kill(signal),
    action: undefined,

    /** Calls one of the functions of server-main.ts. */
    async app(name, argument) {
      const query = encodeURIComponent(JSON.stringify(argument) ?? '')
      const response = await fetch(`${server.action}/app/${name}?${query}`)
      const { value, error } = await response.json()
      if (error) throw Object.assign(new Error(), error)
      return value
    },

    /** Part of `handler.files`, across the processes. */
    files: {
      async *list(options) {
        yield* await server.app('list', options)
      },
      usage: (owner) => server.app('usage', owner),
      keep: (id) => server.app('keep', id),
      delete: (id) => server.app('delete', id),
    },

    /** With `fileLimit`, in 512-byte blocks, the system refuses to let a file grow past it. */
    async start(fileLimit, { nodeFlags = [], ...options } = {}) {
      const settings = JSON.stringify({ directory, port, ...options })
      server.running = await runServer([...nodeFlags, script, settings], { fileLimit })
      port = Number(server.running.port ?? port)
      server.action = `http://127.0.0.1:${port}`
      return server.action
    },
  }
  return server
}

/** The records in a folder's `files/`. */
export function recordsIn(directory) {
  const folder = join(directory, 'files')
  return readdirSync(folder).map((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')))
}

const idsOf = (files) => files.map(({ id }) => id).sort()

/** The lists, the totals and the downloads of a server agree. Gives its files, each with its `bytes`. */
export async function expectServedAlike(server) {
  const files = server.files ?? server.handler.files
  const all = await listed(files)
  for (const owner of ['ann', 'bob']) {
    const own = all.filter((file) => file.owner === owner)
    const bytes = own.reduce((sum, { size }) => sum + size, 0)
    expect(idsOf(await listed(files, { owner })), `list of ${owner}`).toEqual(idsOf(own))
    expect(await files.usage(owner), `usage of ${owner}`).toEqual({ files: own.length, bytes })
  }
  const withBytes = async (file) => {
    const { status, bytes } = await clientOf(server.action).download(file.id)
    expect([status, md5(bytes)], `download of ${file.name}`).toEqual([200, file.hash])
    return { ...file, bytes }
  }
  return Promise.all(all.map(withBytes))
}

/** As `expectServedAlike`, and the folder has the record, content and marker of each file, and no others. */
export async function expectConsistent(server) {
  const all = await expectServedAlike(server)
  expect(idsOf(recordsIn(server.directory)), 'records').toEqual(idsOf(all))
  const wanted = all.flatMap(({ id, location, hash }) => {
    const content = join(basename(dirname(location)), hash)
    return [content, `${content}.${id}`]
  })
  const found = filesIn(join(server.directory, 'content')).map(({ path }) => path)
  expect(found.sort(), 'contents and markers').toEqual([...new Set(wanted)].sort())
  return all
}
