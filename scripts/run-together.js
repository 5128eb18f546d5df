// Runs the named npm scripts at the same time, and fails if one does. What follows `--` goes to the last.
import { spawn } from 'node:child_process'
import { once } from 'node:events'

const given = process.argv.slice(2)
const names = given.slice(0, given.includes('--') ? given.indexOf('--') : undefined)
const forLast = given.slice(names.length)

async function run(name) {
  const args = [process.env.npm_execpath, 'run', '--silent', name, ...(name === names.at(-1) ? forLast : [])]
  const [status] = await once(spawn(process.execPath, args, { stdio: 'inherit' }), 'exit')
  return status === 0 ? [] : [name]
}

const failed = (await Promise.all(names.map(run))).flat()
if (failed.length) {
  console.error(`Failed: ${failed.map((name) => `npm run ${name}`).join(', ')}`)
  process.exitCode = 1
}
