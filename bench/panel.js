// Long lists in the manager's panel: their time, the longest task, and the memory that they leave behind.
import { basename, dirname } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { launchChromium } from '../scripts/chromium.js'
import { buildPage, MiB, verify, withServer } from './stage.js'

let building

/** Runs `work(page, origin)` with an empty panel, in a new browser and with a new server. */
export async function withPanel(options, work) {
  building ??= buildPage(undefined, 'panel-page')
  async function run(origin) {
    const browser = await launchChromium()
    try {
      const page = await browser.newPage()
      page.setDefaultTimeout(0)
      await page.goto(`${origin}/index.html`)
      await page.evaluate((given) => window.prepare(given), options)
      // A browser is busy with itself for a moment after it starts.
      await sleep(1500)
      return await work(page, origin)
    } finally {
      await browser.close()
    }
  }
  return withServer(run, { pageFolder: await building })
}

/** Picks the files, or their folder, in the manager's picker. The page gets them with `window.release()`. */
export async function choose(page, files, directory) {
  const choosing = page.waitForEvent('filechooser')
  await page.getByRole('button', { name: 'Upload', exact: true }).click()
  const chooser = await choosing
  const paths = files.map(({ path }) => path)
  await chooser.setFiles(directory ? dirname(paths[0]) : paths)
  await page.waitForFunction(() => Boolean(window.release))
}

/** The longest task during `work`, if it took over 50 ms. */
export async function longestTaskDuring(page, work) {
  await page.evaluate(() => {
    window.longTasks = []
    window.observer = new PerformanceObserver((list) => window.longTasks.push(...list.getEntries()))
    window.observer.observe({ type: 'longtask' })
  })
  await work()
  // For the last render, and for its report.
  await sleep(500)
  return page.evaluate(() => {
    const tasks = [...window.longTasks.splice(0), ...window.observer.takeRecords()]
    window.observer.disconnect()
    return Math.max(0, ...tasks.map(({ duration }) => duration))
  })
}

/** The JavaScript heap after a forced garbage collection. */
export async function heapMiB(page) {
  const devtools = await page.context().newCDPSession(page)
  // What the browser's own objects hold is freed only by a later collection.
  for (let round = 0; round < 3; round++) await devtools.send('HeapProfiler.collectGarbage')
  const { usedSize } = await devtools.send('Runtime.getHeapUsage')
  await devtools.detach()
  return usedSize / MiB
}

/** Runs in the page: the time from the pick until nothing is under way. */
function uploadPick() {
  return new Promise((resolve) => {
    const start = performance.now()
    const stop = window.manager.onComplete(() => {
      stop()
      resolve(performance.now() - start)
    })
    // Chromium reports no long task for a script that DevTools runs.
    setTimeout(window.release)
  })
}

function openFolder(page, [{ path }]) {
  return page.getByRole('button', { name: basename(dirname(path)), exact: true }).click()
}

async function verifyRows(page, files, origin) {
  const results = await page.evaluate(() =>
    window.manager.tasks.value.flatMap(({ name, result }) =>
      result ? { name, url: result.url, hash: result.hash } : [],
    ),
  )
  // A folder's files come in the order of the file system.
  const byName = new Map(files.map((file) => [basename(file.path), file]))
  const names = new Set(results.map(({ name }) => name))
  if (names.size !== files.length) throw new Error(`${names.size} of ${files.length} files arrived`)
  const expected = results.map(({ name }) => byName.get(name))
  await verify(results, expected, origin)
}

async function clearFinished(page) {
  await page.evaluate(() => void setTimeout(window.manager.clearFinished))
  await page.locator('.chunked-upload-panel').waitFor({ state: 'hidden' })
}

/** Uploads one pick after the other, checks the stored files, and clears the list. */
export function panelTrial(picks, options = {}) {
  return withPanel(options, async (page, origin) => {
    const heapBeforeMiB = await heapMiB(page)
    let ms = 0
    let longestTaskMs = 0
    for (const files of picks) {
      await choose(page, files, options.directory)
      const longest = await longestTaskDuring(page, async () => {
        const [took] = await Promise.all([
          page.evaluate(uploadPick),
          options.directory && openFolder(page, files),
        ])
        ms += took
      })
      longestTaskMs = Math.max(longestTaskMs, longest)
    }
    const heapDoneMiB = await heapMiB(page)
    await verifyRows(page, picks.flat(), origin)
    const clearTaskMs = await longestTaskDuring(page, () => clearFinished(page))
    const heapClearedMiB = await heapMiB(page)
    return { ms, longestTaskMs, clearTaskMs, heapBeforeMiB, heapDoneMiB, heapClearedMiB }
  })
}

/** Runs in the page. The last row is the last to change. */
function hasRows({ count, arePaused }) {
  const tasks = window.manager.tasks.value
  return tasks.length === count && (tasks.at(-1).status === 'paused') === arePaused
}

/** The longest task of each action on a list whose files all wait for a server that does not respond. */
export function actionsTrial(files) {
  return withPanel({}, async (page) => {
    await page.route('**/api/upload/**', () => undefined)
    const untilAll = ({ arePaused }) =>
      page.waitForFunction(hasRows, { count: files.length, arePaused }, { polling: 200 })

    async function pick() {
      await choose(page, files)
      await page.evaluate(() => void setTimeout(window.release))
      await untilAll({ arePaused: false })
    }

    function longestTaskOf(action, untilDone) {
      return longestTaskDuring(page, async () => {
        await page.evaluate(`void setTimeout(() => ${action})`)
        await untilDone()
      })
    }

    const untilGone = () => page.locator('.chunked-upload-panel').waitFor({ state: 'hidden' })
    await pick()
    const pauseMs = await longestTaskOf('manager.pauseAll()', () => untilAll({ arePaused: true }))
    const resumeMs = await longestTaskOf('manager.resumeAll()', () => untilAll({ arePaused: false }))
    const clearMs = await longestTaskOf('manager.clear()', untilGone)
    await pick()
    const signOutMs = await longestTaskOf('(user.value = undefined)', untilGone)
    return { pauseMs, resumeMs, clearMs, signOutMs }
  })
}
