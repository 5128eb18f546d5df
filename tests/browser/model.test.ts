import { expect } from 'vitest'
import { test } from '../support/browser'
import { KiB, makeFile } from '../support/files'
import { reply } from '../support/server'

const OLD = { name: 'old.pdf', url: '/old.pdf' }
const names = async (app) => (await app.model()).map(({ name }) => name)
const rowNames = (app) => app.page.locator('.chunked-upload__name').allInnerTexts()

test('holds the files in the order of the pick, whenever they finish', async ({ open }) => {
  const app = await open(() => {
    const finish = {}
    window.finish = finish
    const sendChunk = ({ file }) =>
      new Promise((resolve) => {
        finish[file.name] = () => resolve({ id: file.name })
      })
    window.mount({ multiple: true, transport: { sendChunk } })
  })
  await app.pick(...['a', 'b', 'c'].map((name) => makeFile(name, 5)))
  await app.page.waitForFunction(() =>
    window.upload.value.tasks.every((task) => task.hashPercent === 100 && window.finish[task.name]),
  )
  await app.page.evaluate(() => window.finish.c())
  await expect.poll(() => names(app)).toEqual(['c'])
  await app.page.evaluate(() => [window.finish.b(), window.finish.a()])
  await expect.poll(() => names(app)).toEqual(['a', 'b', 'c'])
})

test('shows what is set, pushed, reordered or renamed from outside', async ({ open }) => {
  const app = await open({ multiple: true, modelValue: [OLD] })
  expect(await app.page.getByRole('link', { name: 'Download old.pdf' }).getAttribute('href')).toBe('/old.pdf')
  await app.page.evaluate(() =>
    window.state.model.push({ name: 'b', url: 'javascript:alert(1)' }, { name: 'b' }),
  )
  expect(await rowNames(app)).toEqual(['old.pdf', 'b', 'b'])
  expect(await app.page.getByRole('link').count()).toBe(1)
  await app.page.evaluate(() => {
    window.state.model = window.state.model.toReversed()
    window.state.model[0].name = 'c'
  })
  expect(await rowNames(app)).toEqual(['c', 'b', 'old.pdf'])
})

test('a failed replacement keeps the old value, and a good one takes its place', async ({ open }) => {
  const app = await open({ modelValue: OLD, accept: '.pdf' })
  await app.pick(makeFile('a.exe', 5))
  await app.until('success', 'error')
  app.server.intercept = (req, res) => reply(req, res, 400)
  const file = makeFile('new.pdf', 5)
  const [chooser] = await Promise.all([app.page.waitForEvent('filechooser'), app.click('Replace old.pdf')])
  await chooser.setFiles(file.path)
  await expect.poll(() => app.events('error')).toHaveLength(2)
  expect([await app.statuses(), await app.model()]).toEqual([['success', 'error'], OLD])

  app.server.intercept = undefined
  await app.click('Retry')
  await app.until('success')
  await app.expectStored(await app.model(), file)
  expect(await app.events('remove')).toEqual([{ type: 'remove', name: 'old.pdf' }])
})

test('remove asks before-remove, and leaves the file on the server', async ({ open }) => {
  const app = await open(() => window.mount({ beforeRemove: () => window.agreed ?? Promise.reject() }))
  await app.pick(makeFile('a.bin', 5))
  const entry = await app.uploaded()
  await app.click('Remove')
  expect(await app.model()).toEqual(entry)
  await app.page.evaluate(() => {
    window.agreed = true
  })
  await app.click('Remove')
  await expect.poll(app.model).toBeNull()
  expect(app.server.storedFiles()).toHaveLength(1)
  expect(await app.page.getByText('click to upload').isVisible()).toBe(true)
})

test.for([
  [
    'a new empty array',
    () => {
      window.state.model = []
    },
  ],
  ['clear()', () => window.upload.value.clear()],
])('%s stops the uploads', async ([, empty], { open }) => {
  const app = await open({ multiple: true })
  app.server.hold(({ step }) => step === 'chunk')
  await app.pick(makeFile('a.bin', 100 * KiB))
  await expect.poll(() => app.server.steps('chunk').length).toBe(1)
  await app.page.evaluate(empty)
  await app.until()
  await expect.poll(app.server.partialFiles).toEqual([])
})

test('a parent that copies the value late, and renders often, loses nothing', async ({ open }) => {
  const app = await open(() =>
    window.mountApp({
      data: () => ({ state: window.state, renders: 0 }),
      methods: {
        store(files) {
          this.renders++
          setTimeout(() => {
            window.state.model = JSON.parse(JSON.stringify(files))
          }, 100)
        },
      },
      template: `<ChunkedUpload :model-value="state.model ?? []" @update:model-value="store" @progress="renders++"
        :data-renders="renders" action="/api/upload" multiple />`,
    }),
  )
  const picked = [...'abcdefgh']
  await app.pick(...picked.map((name) => makeFile(name, 5)))
  await expect.poll(async () => (await app.model())?.map(({ name }) => name)).toEqual(picked)
  expect(await rowNames(app)).toEqual(picked)
})

test('a parent that empties the value on success gets an empty list', async ({ open }) => {
  const app = await open(() =>
    window.mount({
      onSuccess: () => {
        window.state.model = null
      },
    }),
  )
  await app.pick(makeFile('a.bin', 5))
  await expect.poll(app.server.storedFiles).toHaveLength(1)
  await app.until()
})
