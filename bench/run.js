// `npm run bench` runs the usual measures; `npm run bench -- loopback many` only those. docs/performance.md has the method.
import { openingTimes, throughput } from './clients.js'
import { startUpTimes } from './start-up.js'
import { filesOf, md5sum, MiB, outcomeOf, trial } from './stage.js'

const RUNS = Number(process.env.RUNS ?? 3)
const UPLOADERS = process.env.UPLOADERS?.split(',') ?? [
  'plain',
  'ours',
  'uppy',
  'tusClient',
  'simpleUploader',
]
const FAST = { mbit: 200, rttMs: 40 }

/** Runs the trials in turn, `RUNS` times over, and gives the median of each figure. */
async function medians(trials) {
  const runs = Object.fromEntries(Object.keys(trials).map((name) => [name, []]))
  for (let run = 0; run < RUNS; run++) for (const name in trials) runs[name].push(await trials[name]())
  const median = (values) => values.sort((a, b) => a - b)[values.length >> 1]
  const summary = (all) => {
    const figures = Object.keys(all[0]).map((key) => [key, median(all.map((run) => run[key]))])
    return {
      ...Object.fromEntries(figures),
      runs: all.map(({ ms, MiBs }) => Math.round(ms ?? MiBs)).join(' '),
    }
  }
  return Object.fromEntries(Object.entries(runs).map(([name, all]) => [name, summary(all)]))
}

function race(contenders, size, link) {
  return medians(
    Object.fromEntries(contenders.map((name) => [name, () => trial(name, filesOf(size), { link })])),
  )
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

const LONG_LIST = {
  trace: (page) => page.getByText(/\d\d\d of 5,000/).waitFor(),
  async during(page) {
    const fpsUploading = await scroll(page)
    await outcomeOf(page)
    return { fpsUploading, fpsDone: await scroll(page) }
  },
}

const USUAL = {
  hash: () =>
    medians({
      sparkMd5: () => trial('sparkMd5', filesOf(256 * MiB)),
      hashFile: () => trial('hashFile', filesOf(256 * MiB)),
      md5sum: () => timeMd5sum(filesOf(256 * MiB)),
    }),
  fast: () => race(UPLOADERS, 256 * MiB, FAST),
  loopback: () => race(UPLOADERS, 256 * MiB),
  slow: () => race(UPLOADERS, 16 * MiB, { mbit: 5, rttMs: 150 }),
  large: () =>
    medians({
      '256 MiB': () => trial('ours', filesOf(256 * MiB)),
      '2.5 GiB': () => trial('ours', filesOf(2560 * MiB)),
    }),
  tasks: () => medians({ '1 GiB': () => trial('ours', filesOf(1024 * MiB), { trace: outcomeOf }) }),
  many: () =>
    medians({
      uppy: () => trial('uppy', filesOf(10 * 1024, 1000), { link: FAST, parallel: 3 }),
      ours: () => trial('ours', filesOf(10 * 1024, 1000), { link: FAST }),
    }),
  list: () => medians({ '5,000 files': () => trial('ours', filesOf(1024, 5000), LONG_LIST) }),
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
  opening: () => openingTimes([100, 100_000]),
  startup: () => startUpTimes(Number(process.env.COUNT ?? 100_000)),
}

const measures = { ...USUAL, ...ON_REQUEST }
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(USUAL)) {
  if (!measures[name]) throw new Error(`"${name}" is not one of: ${Object.keys(measures).join(', ')}`)
  const rows = Object.entries(await measures[name]())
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
}
