import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome']
const SHELL_NAMES = ['chromium-headless-shell', 'chrome-headless-shell']
const USUAL_PLACES = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
]
const QUIET = [
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
]

function onPath(names) {
  const folders = (process.env.PATH ?? '').split(delimiter)
  return folders.flatMap((folder) => names.map((name) => join(folder, name)))
}

/** `CHROME_PATH`, else a Chrome or Chromium on the system, else the one that Playwright has downloaded. */
export function findChromium() {
  const places = [...onPath(NAMES), ...USUAL_PLACES, chromium.executablePath()]
  return process.env.CHROME_PATH ?? places.find(existsSync)
}

/** Prefers the headless shell: Chromium without its windows, which loads a page in half the CPU time. */
export function findLeanChromium() {
  return process.env.CHROME_PATH ?? onPath(SHELL_NAMES).find(existsSync) ?? findChromium()
}

export function launchChromium(args = [], executablePath = findChromium()) {
  return chromium.launch({ executablePath, args: [...QUIET, ...args] })
}
