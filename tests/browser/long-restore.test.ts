import { expect } from 'vitest'
import { test } from '../support/browser'
import { savedEntries } from '../support/saved-rows'

const PROPS = { restoreKey: 'ann:album', multiple: true, autoUpload: false }
// More than are read, shown or deleted in one turn.
const NAMES = Array.from({ length: 520 }, (_, index) => `${index}.txt`)

const savedCount = async (app) => (await savedEntries(app)).length
const namesIn = ({ page }) => page.evaluate(() => window.upload.value.tasks.map(({ name }) => name))

/** Runs in the page. `lengths` gets the length of the list at each render. */
function mountAndWatch({ props, clearsAtOnce }) {
  window.mount(props)
  window.lengths = []
  function onRows(length) {
    window.lengths.push(length)
    if (clearsAtOnce && window.lengths.length === 1) window.upload.value.clear()
  }
  window.Vue.watch(() => window.upload.value.tasks.length, onRows)
}

async function reloadWithSavedRows(open, { clearsAtOnce }) {
  const app = await open(PROPS)
  await app.page.evaluate(
    (names) => window.upload.value.add(names.map((name) => new File([name], name))),
    NAMES,
  )
  // A row and a copy for each file.
  await expect.poll(() => savedCount(app)).toBe(2 * NAMES.length)
  await app.page.goto('about:blank')
  await app.load(() => undefined)
  await app.page.evaluate(mountAndWatch, { props: PROPS, clearsAtOnce })
  return app
}

test('a long list comes back in turns, whole and in order', { tags: ['slow'] }, async ({ open }) => {
  const app = await reloadWithSavedRows(open, { clearsAtOnce: false })
  await expect.poll(() => namesIn(app)).toEqual(NAMES)
  expect((await app.page.evaluate(() => window.lengths)).length).toBeGreaterThan(1)

  await app.page.evaluate(() => window.upload.value.clear())
  await expect.poll(() => savedCount(app)).toBe(0)
})

test(
  'clearing the first rows also ends those that are not back yet',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await reloadWithSavedRows(open, { clearsAtOnce: true })
    await expect.poll(() => savedCount(app)).toBe(0)
    expect(await namesIn(app)).toEqual([])
  },
)
