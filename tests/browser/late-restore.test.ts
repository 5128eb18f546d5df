import { describe, expect } from 'vitest'
import { test } from '../support/browser'
import { KiB, makeFile, MiB } from '../support/files'
import { gated } from '../support/gated'
import { savedEntries } from '../support/saved-rows'

/** The names of the saved rows. */
async function savedIn(app) {
  const entries = await savedEntries(app)
  const rows = entries.filter(({ isCopy }) => !isCopy)
  return rows.map(({ name, isFinished }) => (isFinished ? `${name} stored` : name))
}

async function leaveUnfinished(app, ...files) {
  app.server.hold(() => true)
  await app.pick(...files)
  await expect.poll(() => savedIn(app)).toHaveLength(files.length)
}

async function reload(app) {
  await app.page.goto('about:blank')
  app.server.intercept = undefined
  await app.load()
}

/** Each reloads the page, and returns the function that lets the saved rows come back. */
const DELAYS = {
  async 'the code arrives late'(app) {
    const arrival = gated()
    await app.page.route(/assets\/session-/, (route) => arrival().then(() => route.continue()))
    await reload(app)
    return arrival.open
  },
  async 'the last page lets go late'(app) {
    await app.page.addInitScript(() => {
      const { setTimeout } = window
      window.setTimeout = (callback, ms, ...rest) => {
        if (ms !== 1000 || window.trySecondTime) return setTimeout(callback, ms, ...rest)
        window.trySecondTime = callback
      }
      const { locks } = navigator
      // As on about:blank.
      if (!locks) return
      const request = locks.request.bind(locks)
      locks.request = (name, options, ...rest) => {
        const seemsHeld = options.ifAvailable && !window.trySecondTime
        return seemsHeld ? rest[0](null) : request(name, options, ...rest)
      }
    })
    await reload(app)
    await app.page.waitForFunction(() => window.trySecondTime)
    return () => app.page.evaluate(() => window.trySecondTime())
  },
}

const OWN_PAGE = { before() {} }

describe.for(Object.keys(DELAYS))('if %s', { tags: ['slow'] }, (delay) => {
  test('a saved row does not replace the new file of a single field', async ({ open }) => {
    const app = await open({ restoreKey: 'k' }, OWN_PAGE)
    await leaveUnfinished(app, makeFile('old', 300 * KiB))
    const letRowsBack = await DELAYS[delay](app)
    const file = makeFile('new', 200 * KiB)
    await app.pick(file)
    await app.uploaded()
    await letRowsBack()
    await expect.poll(() => savedIn(app)).toEqual(['new stored'])
    await app.expectStored(await app.model(), file)
  })

  test('a file that was picked again gets no second row, and the others come back', async ({ open }) => {
    const app = await open({ restoreKey: 'k', multiple: true }, OWN_PAGE)
    const again = makeFile('again', 11 * MiB)
    await leaveUnfinished(app, again, makeFile('other', 5))
    const letRowsBack = await DELAYS[delay](app)
    await app.pick(again)
    await app.uploaded()
    await letRowsBack()
    await expect.poll(() => savedIn(app)).toEqual(['other stored', 'again stored'])
    expect(await app.statuses()).toEqual(['success', 'success'])
  })

  test('no saved row comes back after a pick and clear()', async ({ open }) => {
    const app = await open({ restoreKey: 'k', multiple: true }, OWN_PAGE)
    await leaveUnfinished(app, makeFile('old', 5))
    const letRowsBack = await DELAYS[delay](app)
    await app.pick(makeFile('new', 6))
    await app.page.evaluate(() => window.upload.value.clear())
    await letRowsBack()
    await expect.poll(() => savedIn(app)).toEqual([])
    expect(await app.statuses()).toEqual([])
  })
})

test('a file that is picked before the code arrives is saved then', { tags: ['slow'] }, async ({ open }) => {
  const app = await open({ restoreKey: 'k' }, OWN_PAGE)
  const letCodeArrive = await DELAYS['the code arrives late'](app)
  app.server.hold(() => true)
  await app.pick(makeFile('a', 5))
  letCodeArrive()
  await expect.poll(() => savedIn(app)).toEqual(['a'])
})

function mountRenaming(isUnique) {
  const rename = (file) => new File([file], `${isUnique ? Date.now() : 'x'}-${file.name}`)
  window.mount({ restoreKey: 'k', multiple: true, beforeAdd: (files) => files.map(rename) })
}

test.for([
  ['the same name', false],
  ['a new name', true],
])(
  'a large file finds its row if before-add gives it %s each time',
  { tags: ['slow'] },
  async ([, isUnique], { open }) => {
    const app = await open(mountRenaming, { arg: isUnique })
    const file = makeFile('film.mov', 11 * MiB)
    await leaveUnfinished(app, file)
    await reload(app)
    await app.until('paused')
    await app.pick(file)
    const [entry] = await app.uploaded()
    expect(await app.statuses()).toEqual(['success'])
    await app.expectStored(entry, { ...file, name: entry.name })
  },
)
