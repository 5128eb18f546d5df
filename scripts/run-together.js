// Runs the named npm scripts at the same time, and fails if one does. What follows `--` goes to the last.
import { spawn } from 'node:child_process'
import { once } from 'node:events'

const given = process.argv.slice(2)
const end = given.includes('--') ? given.indexOf('--') : given.length
const names = given.slice(0, end)
const failed = []

async function run(name) {
  const args = [process.env.npm_execpath, 'run', '--silent', name]
  if (name === names.at(-1)) args.push(...given.slice(end))
  const child = spawn(process.execPath, args, { stdio: 'inherit' })
  const [status] = await once(child, 'exit')
  if (status !== 0) failed.push(name)
}

await Promise.all(names.map(run))
if (failed.length) {
  console.error(`Failed: ${failed.map((name) => `npm run ${name}`).join(', ')}`)
  process.exitCode = 1
}
