// Files, servers and browsers for one trial, and the check of its result.
import { execFileSync, fork } from 'node:child_process'
import { createHash, randomBytes } from 'node:crypto'
import { once } from 'node:events'
import {
  appendFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { build } from 'vite'
import { launchChromium } from '../scripts/chromium.js'
import { createOrders } from './orders.js'
import { startLink } from './slow-link.js'

export const MiB = 1024 * 1024

const KEPT_BYTES = 100 * MiB

const sizeOf = (folder) => parseInt(execFileSync('du', ['-sb', folder], { encoding: 'utf8' }))
const here = (path) => join(import.meta.dirname, path)
const scratch = mkdtempSync(join(tmpdir(), 'bench-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))

/** Builds a page around the client in `dist`, and gives its folder. */
export async function buildPage(dist = here('../dist'), source = 'page') {
  const outDir = mkdtempSync(join(scratch, 'page-'))
  const alias = [
    { find: /^element-plus-chunked-upload$/, replacement: join(dist, 'index.js') },
    { find: 'element-plus-chunked-upload/style', replacement: join(dist, 'style.js') },
  ]
  await build({
    configFile: false,
    root: here(source),
    logLevel: 'error',
    build: { outDir },
    resolve: { alias },
  })
  return outDir
}

const ownPage = await buildPage()

export const md5sum = (paths) =>
  execFileSync('md5sum', paths, { encoding: 'utf8', maxBuffer: Infinity }).match(/^\w+/gm)

const made = new Map()

/** Files as `{ path, hash }`, in a folder of their own. `nextBytes(size)` gives their content, piece by piece. */
function makeFiles(name, extension, size, count, nextBytes) {
  if (!made.has(name)) {
    mkdirSync(join(scratch, name))
    const paths = Array.from({ length: count }, (_, n) => join(scratch, name, `${name}-${n}.${extension}`))
    for (const path of paths) {
      writeFileSync(path, '')
      for (let left = Math.ceil(size); left > 0; left -= 16 * MiB)
        appendFileSync(path, nextBytes(Math.min(left, 16 * MiB)))
    }
    made.set(
      name,
      md5sum(paths).map((hash, n) => ({ path: paths[n], hash })),
    )
  }
  return made.get(name)
}

/** Files of random bytes. Another `set` has other bytes. */
export function filesOf(size, count = 1, set = 1) {
  return makeFiles(`${count}x${Math.ceil(size)}-${set}`, 'bin', size, count, randomBytes)
}

/** Files of orders, as CSV. */
export function csvFilesOf(size, count = 1) {
  return makeFiles(`${count}x${Math.ceil(size)}-orders`, 'csv', size, count, createOrders())
}

/** Builds a released commit from the git history, and gives its `dist/`. */
export function buildRelease(commit) {
  const folder = mkdtempSync(join(scratch, 'release-'))
  execFileSync('git', ['archive', '--output', join(folder, 'sources.tar'), commit], { cwd: here('..') })
  execFileSync('tar', ['-xf', 'sources.tar'], { cwd: folder })
  symlinkSync(here('../node_modules'), join(folder, 'node_modules'))
  execFileSync(process.execPath, ['node_modules/vite/bin/vite.js', 'build'], { cwd: folder })
  return join(folder, 'dist')
}

/** A new server process on an empty folder, for the time of `work`. */
export async function withServer(work, { dist = here('../dist'), pageFolder = ownPage, hooks = false } = {}) {
  const directory = mkdtempSync(join(scratch, 'server-'))
  const child = fork(here('server.js'), [JSON.stringify({ directory, pageFolder, dist, hooks })])
  try {
    const [port] = await once(child, 'message')
    // No trial pays for the writes of the one before.
    execFileSync('sync')
    return await work(`http://127.0.0.1:${port}`, port, child.pid)
  } finally {
    child.kill()
    await once(child, 'exit')
    // On some file systems, new files are slow for a while after many were deleted. Small ones go at the end.
    if (sizeOf(directory) > KEPT_BYTES) rmSync(directory, { recursive: true })
  }
}

export async function verify(results, files, origin) {
  if (results.length !== files.length) throw new Error(`${results.length} of ${files.length} files arrived`)
  for (const [n, { url, hash }] of results.entries()) {
    const stored = createHash('md5')
    if (url) for await (const piece of (await fetch(origin + url)).body) stored.update(piece)
    const hashes = [hash, url && stored.digest('hex')].filter(Boolean)
    if (!hashes.length || hashes.some((found) => found !== files[n].hash))
      throw new Error(`${files[n].path} is wrong`)
  }
}

export const outcomeOf = (page) => page.evaluate(() => window.outcome)

/**
 * One contender, in a new browser, from the pick to its checked result. Tasks are traced until `trace(page)`
 * resolves; then `during(page)` may add figures.
 */
export function trial(contender, files, { link, trace, during, server } = {}) {
  async function run(origin, port, serverPid) {
    const browser = await launchChromium()
    const shaped = link && (await startLink({ toPort: port, ...link }))
    try {
      const page = await browser.newPage()
      page.setDefaultTimeout(0)
      await page.goto(`http://127.0.0.1:${shaped?.port ?? port}/index.html`)
      await page.evaluate((args) => window.prepare(...args), [contender, { count: files.length }])
      // A browser is busy with itself for a moment after it starts.
      await sleep(1500)
      await page.setInputFiles(
        'input',
        files.map(({ path }) => path),
      )
      if (trace) await browser.startTracing(page, { categories: ['disabled-by-default-devtools.timeline'] })
      await page.evaluate(() => window.release())

      await trace?.(page)
      const longestTaskMs = trace && longestTask(await browser.stopTracing())
      const observed = await during?.(page)
      const { results, pickedAt, ms } = await outcomeOf(page)
      const { firstByteAt, ...notes } = await (await fetch(`${origin}/notes`)).json()
      const memory = { pageMiB: peakMiB(await pidOfPage(browser)), serverMiB: peakMiB(serverPid) }
      await verify(results, files, origin)
      return { ms, firstByteMs: firstByteAt - pickedAt, longestTaskMs, ...memory, ...notes, ...observed }
    } finally {
      await browser.close()
      shaped?.close()
    }
  }
  return withServer(run, server)
}

function longestTask(trace) {
  const { traceEvents } = JSON.parse(trace)
  const threadOf = ({ pid, tid }) => `${pid} ${tid}`
  const main = traceEvents.filter(({ args }) => args?.name === 'CrRendererMain').map(threadOf)
  const tasks = traceEvents.filter((event) => event.name === 'RunTask' && main.includes(threadOf(event)))
  return tasks.reduce((longest, { dur = 0 }) => Math.max(longest, dur / 1000), 0)
}

async function pidOfPage(browser) {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo')
  // The busiest renderer is the page's; its workers run in it.
  const [{ id }] = processInfo.filter(({ type }) => type === 'renderer').sort((a, b) => b.cpuTime - a.cpuTime)
  return id
}

function peakMiB(pid) {
  return /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024
}
