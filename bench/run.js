// `npm run bench` runs the usual measures; `npm run bench -- loopback many` only those. docs/performance.md has the method.
import { openingTimes, throughput } from './clients.js'
import { actionsTrial, panelTrial } from './panel.js'
import { startUpTimes } from './start-up.js'
import { buildPage, buildRelease, csvFilesOf, filesOf, md5sum, MiB, outcomeOf, trial } from './stage.js'

// RUNS: the rounds. CONTENDERS: only these, such as `ours,uppy`. SCALE: a share of each load, to see that all works.
// BEFORE: a commit, whose component and server then race beside today's.
const RUNS = Number(process.env.RUNS ?? 3)
const CONTENDERS = process.env.CONTENDERS?.split(',')
const SCALE = Number(process.env.SCALE ?? 1)
const UPLOADERS = ['plain', 'ours', 'uppy', 'tusClient', 'simpleUploader']
const KNOWN = [...UPLOADERS, 'uncompressed', 'before', 'sparkMd5', 'hashFile', 'md5sum']
const unknown = CONTENDERS?.find((name) => !KNOWN.includes(name))
if (unknown !== undefined) throw new Error(`"${unknown}" is not one of: ${KNOWN.join(', ')}`)

const oneFile = (size) => filesOf(size * SCALE)
const manyFiles = (size, count, set) => filesOf(size, Math.ceil(count * SCALE), set)
const oneCsv = () => csvFilesOf(64 * MiB * SCALE)
const FAST = { mbit: 200, rttMs: 40 }
const HOME = { mbit: 20, rttMs: 40 }
const before = process.env.BEFORE && (await buildOf(process.env.BEFORE))

async function buildOf(commit) {
  const dist = buildRelease(commit)
  return { dist, pageFolder: await buildPage(dist) }
}

/** Runs the trials in turn, `RUNS` times over, and gives the median of each figure. */
async function medians(trials) {
  const runs = Object.fromEntries(Object.keys(trials).map((name) => [name, []]))
  for (let run = 0; run < RUNS; run++) for (const name in trials) runs[name].push(await trials[name]())
  const median = (values) => values.sort((a, b) => a - b)[values.length >> 1]
  const summary = (all) => {
    const figures = Object.keys(all[0]).map((key) => [key, median(all.map((run) => run[key]))])
    return {
      ...Object.fromEntries(figures),
      runs: all.map(({ ms, MiBs, pauseMs }) => Math.round(ms ?? MiBs ?? pauseMs)).join(' '),
    }
  }
  return Object.fromEntries(Object.entries(runs).map(([name, all]) => [name, summary(all)]))
}

function race(contenders, files, link) {
  function run(name) {
    if (name === 'md5sum') return timeMd5sum(files)
    if (name === 'before') return trial('ours', files, { link, server: before })
    return trial(name, files, { link })
  }
  const all = before && contenders.includes('ours') ? [...contenders, 'before'] : contenders
  const picked = all.filter((name) => CONTENDERS?.includes(name) ?? true)
  return medians(Object.fromEntries(picked.map((name) => [name, () => run(name)])))
}

function timeMd5sum([{ path }]) {
  const start = performance.now()
  md5sum([path])
  return { ms: performance.now() - start }
}

/** The frames a second while the list scrolls by 100 px a frame. */
function scroll(page) {
  return page.evaluate(async () => {
    const list = document.querySelector('.chunked-upload__list')
    let frames = 0
    for (const end = performance.now() + 5000; performance.now() < end; frames++) {
      list.scrollTop += 100
      await new Promise(requestAnimationFrame)
    }
    return frames / 5
  })
}

/** The longest task since the pick, if it took over 50 ms. A trace of 10,000 files would not fit in memory. */
function longTasks(page) {
  return page.evaluate(async () => {
    const tasks = []
    new PerformanceObserver((list) => tasks.push(...list.getEntries())).observe({
      type: 'longtask',
      buffered: true,
    })
    const pickedAt = (await window.outcome).pickedAt - performance.timeOrigin
    await new Promise((resolve) => setTimeout(resolve, 200))
    const since = tasks.filter(({ startTime, duration }) => startTime + duration > pickedAt)
    return { longestTaskMs: Math.max(0, ...since.map(({ duration }) => duration)) }
  })
}

const LONG_LIST = {
  trace: (page) => page.getByText(/\d\d\d of 5,000/).waitFor(),
  async during(page) {
    const fpsUploading = await scroll(page)
    await outcomeOf(page)
    return { fpsUploading, fpsDone: await scroll(page) }
  },
}

/** Picks 10,000 files so many times, once as loose files and once as a folder. */
function inPanel(pickCount, options) {
  const picks = Array.from({ length: pickCount }, (_, n) => manyFiles(1024, 10_000, n + 1))
  return medians({
    'loose files': () => panelTrial(picks, options),
    'in a folder': () => panelTrial(picks, { ...options, directory: true }),
  })
}

const USUAL = {
  hash: () => race(['sparkMd5', 'hashFile', 'md5sum'], oneFile(256 * MiB)),
  fast: () => race(UPLOADERS, oneFile(256 * MiB), FAST),
  loopback: () => race(UPLOADERS, oneFile(256 * MiB)),
  slow: () => race(UPLOADERS, oneFile(16 * MiB), { mbit: 5, rttMs: 150 }),
  csv: () => race(['plain', 'ours', 'uppy'], oneCsv(), HOME),
  random: () => race(['plain', 'ours', 'uncompressed'], oneFile(64 * MiB), HOME),
  csvFast: () => race(['plain', 'ours', 'uncompressed'], oneCsv(), FAST),
  csvLoopback: () => race(['plain', 'ours', 'uncompressed'], oneCsv()),
  csvMany: () => race(['uncompressed', 'ours'], csvFilesOf(10 * 1024, Math.ceil(3000 * SCALE)), HOME),
  large: () =>
    medians({
      '256 MiB': () => trial('ours', filesOf(256 * MiB)),
      '2.5 GiB': () => trial('ours', filesOf(2560 * MiB)),
    }),
  tasks: () =>
    medians({
      '1 GiB': () => trial('ours', filesOf(1024 * MiB), { trace: outcomeOf }),
      'CSV, compressed': () => trial('ours', oneCsv(), { link: HOME, trace: outcomeOf }),
    }),
  many: () => race(['uppy', 'ours'], manyFiles(10 * 1024, 1000), FAST),
  growth: () =>
    medians({
      '1,000 files': () => trial('ours', manyFiles(10 * 1024, 1000), { link: FAST, during: longTasks }),
      '10,000 files': () => trial('ours', manyFiles(10 * 1024, 10_000), { link: FAST, during: longTasks }),
    }),
  photos: () => race(['uppy', 'ours'], manyFiles(2 * MiB, 200), FAST),
  list: () => medians({ '5,000 files': () => trial('ours', filesOf(1024, 5000), LONG_LIST) }),
  panel: () => inPanel(1),
  clients: () =>
    medians({
      '1 client': () => throughput(filesOf(20 * MiB, 50), 1),
      '50 clients': () => throughput(filesOf(20 * MiB, 50), 50),
    }),
}

const ON_REQUEST = {
  huge: async () => ({
    '2 GiB + 1': await trial('ours', filesOf(2048 * MiB + 1)),
    '4 GiB + 1': await trial('ours', filesOf(4096 * MiB + 1)),
  }),
  async release() {
    const released = await buildOf('1caf247')
    const trialWith = (server) => () => trial('ours', manyFiles(10 * 1024, 1000), { link: FAST, server })
    return medians({
      '1caf247': trialWith(released),
      today: trialWith({}),
      "today, with 1caf247's server": trialWith({ dist: released.dist }),
      '1caf247, with hooks': trialWith({ ...released, hooks: true }),
      'today, with hooks': trialWith({ hooks: true }),
    })
  },
  actions: () => medians({ '10,000 files': () => actionsTrial(manyFiles(1024, 10_000, 1)) }),
  memory: () => inPanel(2),
  saved: () => inPanel(1, { restoreKey: 'bench' }),
  opening: () => openingTimes([100, 100_000]),
  startup: () => startUpTimes(Number(process.env.COUNT ?? 100_000)),
}

/** The ratio that a measure is there for: the first row's time over the second's. */
const HEADLINES = {
  hash: ['sparkMd5', 'hashFile', 'at least 8'],
  fast: ['ours', 'plain', 'at most 1.03'],
  csv: ['plain', 'ours', 'at least 3'],
  loopback: ['ours', 'uppy', 'at most 1'],
  many: ['uppy', 'ours', 'at least 8'],
  growth: ['10,000 files', '1,000 files', 'at most 11, with longestTaskMs at most 200'],
  release: ['today', '1caf247', 'at most 1.1'],
  photos: ['ours', 'uppy', 'at most 1'],
}

const measures = { ...USUAL, ...ON_REQUEST }
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(USUAL)) {
  if (!measures[name]) throw new Error(`"${name}" is not one of: ${Object.keys(measures).join(', ')}`)
  const results = await measures[name]()
  const rows = Object.entries(results)
  const tidy = (figures) => {
    const shown = Object.entries({ ...figures, ratio: figures.ms / rows[0][1].ms }).filter(
      ([, value]) => value,
    )
    return Object.fromEntries(
      shown.map(([key, value]) => [
        key,
        value.toFixed ? Number(value.toPrecision(value < 1e4 ? 4 : 6)) : value,
      ]),
    )
  }
  console.log(`\n${name}`)
  console.table(Object.fromEntries(rows.map(([label, figures]) => [label, tidy(figures)])))
  const [over, under, aim] = HEADLINES[name] ?? []
  const ratio = results[over]?.ms / results[under]?.ms
  if (ratio) console.log(`${name}: ${over} / ${under} = ${ratio.toFixed(3)} (the aim is ${aim})`)
}
