// Runs the tests of the server and of the command on each supported Node, other than the running one.
// Arguments go to Vitest.
import { execFileSync, spawnSync } from 'node:child_process'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { delimiter, dirname, join, resolve } from 'node:path'

/** Versions of the `node` package on npm. */
const RELEASES = ['20', '24', 'latest']
/** Vitest runs each file whose path contains one of these. */
const TEST_FILTERS = ['tests/unit/server', 'tests/unit/check-command']
const RUNNING_MAJOR = majorOf(process.versions.node)

function majorOf(version) {
  return version.split('.')[0]
}

/** Installs a Node in the cache folder, or updates it there. */
function installNode(release) {
  const folder = resolve('.cache/node', release)
  mkdirSync(folder, { recursive: true })
  // The package's install script fetches the binary for this platform.
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ allowScripts: { node: true } }))
  const flags = ['--no-save', '--no-audit', '--no-fund', '--ignore-scripts=false']
  execFileSync(process.execPath, [process.env.npm_execpath, 'install', `node@${release}`, ...flags], {
    cwd: folder,
    stdio: 'inherit',
  })
  const packageFolder = join(folder, 'node_modules/node')
  const { version, bin } = JSON.parse(readFileSync(join(packageFolder, 'package.json'), 'utf8'))
  return { version, binary: join(packageFolder, bin.node) }
}

function runTests(binary) {
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'unit']
  // A test that starts `node` by name must get this one too.
  const env = { ...process.env, PATH: dirname(binary) + delimiter + process.env.PATH }
  return spawnSync(binary, [...vitest, ...TEST_FILTERS, ...process.argv.slice(2)], { env, stdio: 'inherit' })
}

const summary = []
for (const release of RELEASES) {
  if (release === RUNNING_MAJOR) continue
  const { version, binary } = installNode(release)
  if (majorOf(version) === RUNNING_MAJOR) continue
  console.log(`\nTesting on Node ${version}`)
  const { status, error } = runTests(binary)
  if (error) throw error
  if (status !== 0) process.exitCode = 1
  summary.push(`Node ${version}: ${status === 0 ? 'passed' : 'FAILED'}`)
}
console.log(summary.join('\n'))
