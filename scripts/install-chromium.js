// Gets a Chromium unless there is one: from Debian's packages where that is possible, else from Playwright.
import { spawnSync } from 'node:child_process'
import { findChromium } from './chromium.js'

const APT = 'apt-get update && apt-get install -y --no-install-recommends'
const isRoot = process.getuid?.() === 0
const WAYS = [
  isRoot && `${APT} chromium chromium-headless-shell`,
  isRoot && `${APT} chromium`,
  'npx playwright-core install chromium',
]

for (const command of WAYS.filter(Boolean)) {
  if (!findChromium()) spawnSync(command, { shell: true, stdio: 'inherit' })
}
if (!findChromium()) {
  console.error('No Chrome or Chromium could be found or installed. Set CHROME_PATH to one.')
  process.exit(1)
}
