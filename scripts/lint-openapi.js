// Redocly reports its use and looks for updates, unless the environment says not to.
import { spawnSync } from 'node:child_process'
import { createRequire } from 'node:module'

const redocly = createRequire(import.meta.url).resolve('@redocly/cli/bin/cli.js')
const env = { ...process.env, REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' }
const { status } = spawnSync(process.execPath, [redocly, 'lint', 'docs/openapi.yaml'], {
  env,
  stdio: 'inherit',
})
process.exitCode = status ?? 1
