// Drives a real form through random steps, and checks after each that no file is in another record, folder or account
// than that of its pick, that none is gone without a notice, and that none returns after a cancel.
//
//   FORM_SEEDS=500                   runs that many seeds
//   FORM_FIRST_SEED=42               starts at that one
//   FORM_SEED=42                     runs that one alone, and if it fails looks for fewer steps that fail too
import { expect, onTestFinished } from 'vitest'
import { test } from '../support/browser'
import { startBackEnd } from '../support/random-form/back-end'
import { planOf } from '../support/random-form/plan'
import { Play } from '../support/random-form/play'

const USUAL_SEEDS = 10
const { FORM_SEED, FORM_FIRST_SEED = 1, FORM_SEEDS = USUAL_SEEDS } = process.env
const FIRST_SEED = Number(FORM_SEED ?? FORM_FIRST_SEED)
const SEEDS = FORM_SEED ? 1 : Number(FORM_SEEDS)
// While one page waits for a dialog or a request, another can work.
const PAGES = Math.min(SEEDS, 3)
const MUST_HAPPEN = [
  'steps in mid-upload',
  'stored',
  'stopped',
  'cancelled',
  'restored',
  '401s',
  'reloads',
  'saves',
]

/** A page and a server, which play one seed after another. */
async function openStage(browser) {
  const backEnd = await startBackEnd()
  const context = await browser.newContext()
  onTestFinished(() => context.close())
  const page = await context.newPage()
  const complaints = []
  page.on('pageerror', (error) => complaints.push(error.stack || error.message))
  page.on('console', (message) => {
    if (/\[Vue warn|ElementPlusError/.test(message.text())) complaints.push(message.text())
  })
  page.on('dialog', (dialog) => dialog.accept())
  await page.goto(backEnd.server.url)
  return { page, backEnd, complaints }
}

/** Gives the problem and a report of it, or nothing if all is well. */
async function failureOf(stage, plan, count) {
  const play = new Play(stage, plan, count)
  try {
    await play.play()
    return undefined
  } catch (error) {
    await stage.page.reload()
    stage.complaints.length = 0
    const report = [
      `Seed ${plan.seed}: ${error.message}`,
      `App: ${JSON.stringify(plan.kind)}`,
      ...play.log,
      `Last view: ${JSON.stringify(play.view)}`,
    ]
    return { problem: error.message.split(':')[0], report: report.join('\n  ') }
  } finally {
    stage.backEnd.server.requests.length = 0
  }
}

/** Leaves out each step without which the same problem remains. */
async function shrink(stage, plan, failure) {
  let { steps } = plan
  let shortest = failure
  for (const step of plan.steps.toReversed()) {
    const fewer = steps.filter((other) => other !== step)
    const next = await failureOf(stage, { ...plan, steps: fewer }, () => {})
    if (next?.problem !== failure.problem) continue
    steps = fewer
    shortest = next
  }
  return shortest
}

test(
  'random steps in a form misplace, lose and bring back no file',
  { tags: ['slow'], timeout: 600_000 + SEEDS * 10_000 },
  async ({ browser }) => {
    const seeds = Array.from({ length: SEEDS }, (_, index) => FIRST_SEED + index)
    const counts = {}
    const reports = []

    function count(what, times = 1) {
      counts[what] = (counts[what] ?? 0) + times
    }

    async function playSeeds() {
      const stage = await openStage(browser)
      while (seeds.length) {
        const plan = planOf(seeds.shift())
        let failure = await failureOf(stage, plan, count)
        if (failure && FORM_SEED) failure = await shrink(stage, plan, failure)
        if (failure) reports.push(failure.report)
      }
      count('401s', stage.backEnd.refused)
    }

    await Promise.all(Array.from({ length: PAGES }, playSeeds))
    if (SEEDS > USUAL_SEEDS)
      console.log(`${SEEDS} seeds from ${FIRST_SEED}, ${reports.length} failed`, counts)
    if (reports.length) expect.fail(reports.join('\n\n'))
    if (SEEDS >= USUAL_SEEDS) expect(MUST_HAPPEN.filter((what) => !counts[what])).toEqual([])
  },
)
