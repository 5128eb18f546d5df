import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'vite'
import { onTestFinished } from 'vitest'
import { tempFolder } from './files'

const MAIN = `
import { createServer } from 'node:http'
import { createUploadHandler } from './handler.mjs'
const [directory, port] = process.argv.slice(2)
const server = createServer(createUploadHandler({ directory, owner: () => 'ann' }))
server.listen(Number(port), '127.0.0.1', () => console.log(server.address().port))
`

/** The handler in a process of its own. `start()` again keeps the folder and the port. */
export async function serverProcess() {
  const [outDir, directory] = [tempFolder(), tempFolder()]
  await build({
    configFile: false,
    logLevel: 'error',
    ssr: { noExternal: true },
    build: {
      ssr: 'src/server/index.ts',
      outDir,
      rolldownOptions: { output: { entryFileNames: 'handler.mjs' } },
    },
  })
  writeFileSync(join(outDir, 'main.mjs'), MAIN)

  let child
  let port = 0
  async function kill() {
    if (child.kill('SIGKILL')) await once(child, 'exit')
  }
  onTestFinished(kill)

  /** With `fileLimit`, in 512-byte blocks, the system refuses to let a file grow past it. */
  async function start(fileLimit = 'unlimited') {
    const command = [process.execPath, join(outDir, 'main.mjs'), directory, port]
    child = spawn('sh', ['-c', `ulimit -f ${fileLimit} && exec "$@"`, 'sh', ...command], {
      stdio: ['ignore', 'pipe', 'inherit'],
    })
    port = Number(await once(child.stdout, 'data'))
    return `http://127.0.0.1:${port}`
  }
  return { start, kill, directory }
}
