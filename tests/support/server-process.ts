import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'vite'
import { onTestFinished } from 'vitest'
import { sourceAliases } from '../../scripts/source-aliases.js'
import { tempFolder } from './files'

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

/** Runs a server that prints its address, until the test ends. `port` is undefined if it ended before that. */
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
  const address = await Promise.race([once(child.stdout, 'data'), exited])
  return Object.assign(running, { port: /port: (\d+)/.exec(address)?.[1] })
}

/** The handler in a process of its own. `start()` again keeps the folder and the port. */
export async function serverProcess(directory = tempFolder()) {
  const script = await scriptOf('tests/support/server-main.ts')
  let port = 0
  const server = {
    directory,
    running: undefined,
    kill: (signal) => server.running.kill(signal),
    /** Calls one of the functions of server-main.ts. */
    app: async (name, argument) => (await fetch(`http://127.0.0.1:${port}/app/${name}/${argument}`)).json(),

    /** With `fileLimit`, in 512-byte blocks, the system refuses to let a file grow past it. */
    async start(fileLimit, { nodeFlags = [], ...options } = {}) {
      const settings = JSON.stringify({ directory, port, ...options })
      server.running = await runServer([...nodeFlags, script, settings], { fileLimit })
      port = Number(server.running.port ?? port)
      return `http://127.0.0.1:${port}`
    },
  }
  return server
}
