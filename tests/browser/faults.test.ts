import { expect } from 'vitest'
import { test } from '../support/browser'
import { CHUNK, expectRecovery, start } from '../support/faults'
import { KiB, makeFile, MiB } from '../support/files'
import { reply } from '../support/server'

test.for([
  ['seconds', 429, () => '3'],
  ['a date', 503, () => new Date(Date.now() + 4000).toUTCString()],
])('Retry-After in %s is waited for', { tags: ['slow'] }, async ([, status, after], { open }) => {
  const app = await start(open, 'chunk', [
    (req, res) => reply(req, res, status, '', { 'Retry-After': after() }),
  ])
  await app.page.getByText('Trying again').waitFor()
  await expectRecovery(app)
  const [refused, next] = app.server.steps('chunk')
  expect(next.startedAt - refused.endedAt).toBeGreaterThan(2900)
})

test.for(['open', 'chunk', 'merge'])(
  'a silent connection at the %s step is given up after 30 s',
  async (step, { open }) => {
    const app = await start(
      open,
      step,
      [(req) => req.resume()],
      {},
      { before: (page) => page.clock.install() },
    )
    await expect.poll(() => app.server.steps(step).length).toBe(1)
    await app.page.clock.runFor(15_000)
    expect(app.server.steps(step)).toHaveLength(1)
    await app.page.clock.runFor(31_000)
    await expectRecovery(app)
  },
)

test('a slow link that moves is left alone', { tags: ['slow'] }, async ({ open }) => {
  const app = await open({ chunkSize: '64MB' }, { before: (page) => page.clock.install() })
  const network = await app.page.context().newCDPSession(app.page)
  await network.send('Network.enable')
  const limit = (uploadThroughput) =>
    network.send('Network.emulateNetworkConditions', {
      offline: false,
      latency: 0,
      downloadThroughput: -1,
      uploadThroughput,
    })
  await limit(100 * KiB)
  await app.pick(makeFile('a.bin', 8 * MiB))
  for (let round = 0; round < 4; round++) {
    const { length } = await app.events('progress')
    await expect.poll(async () => (await app.events('progress')).length).toBeGreaterThan(length + 1)
    await app.page.clock.fastForward(15_000)
  }
  expect(await app.rows().innerText()).toMatch(/KB\/s · .* left/)
  await limit(-1)
  await app.uploaded()
  expect(app.server.steps('chunk')).toHaveLength(1)
})

test('offline uses up no tries, and goes on by itself', async ({ open }) => {
  const app = await start(
    open,
    'chunk',
    [undefined, () => undefined],
    { retries: 0 },
    { before: (page) => page.clock.install() },
  )
  await expect.poll(() => app.server.steps('chunk').length).toBe(2)
  await app.page.context().setOffline(true)
  for (let minute = 0; minute < 3; minute++) {
    await app.until('offline')
    await app.page.clock.runFor(60_000)
  }
  await app.until('offline')
  await app.page.context().setOffline(false)
  await expectRecovery(app)
})

test('an expired token is refreshed once for all requests in flight', async ({ open }) => {
  const app = await open(() => {
    window.refreshes = 0
    const onUnauthorized = async () => {
      await new Promise((resolve) => setTimeout(resolve, 200))
      window.refreshes++
    }
    window.mount({
      multiple: true,
      chunkSize: '100KB',
      concurrency: 2,
      onUnauthorized,
      headers: () => ({ Token: window.refreshes }),
    })
  })
  let delay = 0
  app.server.intercept = (req, res, pass, { step }) => {
    if (step !== 'chunk' || req.headers.token !== '0') return pass()
    delay += 150
    setTimeout(() => reply(req, res, 401), delay)
  }
  await app.pick(...['a', 'b', 'c'].map((name) => makeFile(name, 3 * CHUNK)))
  await app.until('success', 'success', 'success')
  expect(app.server.requests.filter(({ status }) => status === 401).length).toBeGreaterThan(1)
  expect(await app.page.evaluate(() => window.refreshes)).toBe(1)
})
