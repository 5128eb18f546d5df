// Which record a file belongs to, in real forms and tables.
import { expect } from 'vitest'
import { test } from '../support/browser'
import { KiB, makeFile } from '../support/files'

const stored = (name, url = `/${name}`) => ({ name, url })

/** Runs in the page: a form that never changes its `order` in place, but replaces it. */
function mountImmutable({ order, props = '' }) {
  const { state, upload } = window
  state.order = order
  window.mountApp({
    setup: () => ({ state, upload }),
    template: `
      <el-form :model="state.order">
        <el-input :model-value="state.order.title" @update:model-value="state.order = { ...state.order, title: $event }" />
        <el-form-item prop="files">
          <ChunkedUpload ref="upload" action="/api/upload" multiple :parallel-files="1" ${props}
            :model-value="state.order.files" @update:model-value="state.order = { ...state.order, files: $event }" />
        </el-form-item>
      </el-form>`,
  })
}

/** Runs in the page: a table. With no `row-key`, Vue hands its cells on to the next row. */
function mountTable(tableProps = '') {
  const { state } = window
  state.rows = [1, 2, 3].map((id) => ({ id, files: [] }))
  window.mountApp({
    setup: () => ({ state }),
    template: `
      <el-table :data="state.rows" ${tableProps}>
        <el-table-column v-slot="{ row }">
          <ChunkedUpload v-model="row.files" :id="'row' + row.id" :record-key="row.id" action="/api/upload" multiple />
        </el-table-column>
      </el-table>`,
  })
}

const stateOf = (app) => app.page.evaluate(() => JSON.parse(JSON.stringify(window.state)))
const notices = (app) => app.page.locator('.chunked-upload__notice').allInnerTexts()

/** Assigns to the page's state. */
function setState(app, changes) {
  return app.page.evaluate((given) => void Object.assign(window.state, given), changes)
}

/** The names in the result of `submit()`. */
function submit(app) {
  return app.page.evaluate(async () => {
    const lists = Object.entries(await window.upload.value.submit())
    return Object.fromEntries(lists.map(([kind, tasks]) => [kind, tasks.map(({ name }) => name)]))
  })
}

/** Picks a file and holds its chunk. Returns the function that lets it go on. */
async function startUpload(app, file, field = '') {
  const before = app.server.steps('chunk').length
  const release = app.server.hold(({ step }) => step === 'chunk')
  await app.page.locator(`${field} input[type=file]`).first().setInputFiles(file.path)
  await expect.poll(() => app.server.steps('chunk').length).toBe(before + 1)
  return release
}

test.for([
  ['an id', { id: 1, files: [] }],
  ['an id and no value', { id: 1, files: null }],
  ['no id', { files: [] }],
])('typing into a form with %s, which makes a new model, stops nothing', async ([, order], { open }) => {
  const app = await open(mountImmutable, { arg: { order } })
  const file = makeFile('a.bin', 100 * KiB)
  const release = await startUpload(app, file)
  await app.page.getByRole('textbox').press('x')
  release()
  expect(await submit(app)).toEqual({ succeeded: ['a.bin'], failed: [], stopped: [] })
  const { title, files } = (await stateOf(app)).order
  expect(title).toBe('x')
  await app.expectStored(files[0], file)
})

test('a value that starts as undefined gets both files', async ({ open }) => {
  const app = await open(mountImmutable, { arg: { order: {} } })
  const files = ['a', 'b'].map((name) => makeFile(name, 100 * KiB))
  await app.pick(...files)
  await app.until('success', 'success')
  const { order } = await stateOf(app)
  for (const [n, file] of files.entries()) await app.expectStored(order.files[n], file)
})

test('a new record that gains its id just before submit() keeps its files', async ({ open }) => {
  const props = ':auto-upload="false" :data="{ order: state.order.id }"'
  const app = await open(mountImmutable, { arg: { order: { title: 'New', files: [] }, props } })
  const file = makeFile('a.bin', 100 * KiB)
  await app.pick(file)
  await app.until('ready')
  await app.page.evaluate(async () => {
    window.state.order = { ...window.state.order, id: 42 }
    await window.upload.value.submit()
  })
  const [entry] = (await stateOf(app)).order.files
  await app.expectStored(entry, file)
  expect((await app.server.handler.files.get(entry.id)).data).toEqual({ order: 42 })
})

test(
  'without record-key, a new model is another record unless something shows that it is not',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(mountImmutable, { arg: { order: {} } })
    const signed = (signature) => [{ url: `https://cdn.invalid/a.png?X-Amz-Signature=${signature}` }]
    const cases = [
      [{ id: 1, files: [] }, { id: '1', title: 'Refetched', files: [] }, 'succeeded'],
      [{ files: [stored('a'), stored('b')] }, { files: [stored('b')] }, 'succeeded'],
      [{ files: signed('old') }, { files: signed('new') }, 'succeeded'],
      [{ id: 1, files: [] }, { id: 2, files: [] }, 'stopped'],
      [{ id: 1, files: [stored('a')] }, { id: 2, files: [stored('a')] }, 'stopped'],
      [{ id: 1, files: [] }, { files: [] }, 'stopped'],
      [{ title: '', files: [] }, { id: 2, title: 'Two', files: [] }, 'stopped'],
      [{ id: 0, files: [] }, { id: 0, files: [] }, 'stopped'],
      [{ userId: 1, files: [stored('default')] }, { userId: 2, files: [stored('default')] }, 'stopped'],
      [{ userId: 1, files: [stored('a')] }, { userId: 1, deptId: 7, files: [stored('a')] }, 'succeeded'],
      [{ files: [] }, { files: [] }, 'stopped'],
      [{ files: null }, { files: null }, 'stopped'],
    ]
    for (const [n, [before, after, outcome]] of cases.entries()) {
      await setState(app, { order: before })
      const release = await startUpload(app, makeFile(`${n}.bin`, 100 * KiB))
      await setState(app, { order: after })
      release()
      const result = { succeeded: [], failed: [], stopped: [], [outcome]: [`${n}.bin`] }
      expect(await submit(app), JSON.stringify(after)).toEqual(result)
    }
  },
)

test('a stop shows in a notice that stays, in submit(), and in the console', async ({ open }) => {
  const app = await open(mountImmutable, { arg: { order: { id: 1, files: [] } } })
  const warnings = []
  app.page.on('console', (message) => warnings.push(message.text()))
  await startUpload(app, makeFile('a.bin', 100 * KiB))
  await setState(app, { order: { id: 2, files: [] } })
  expect((await submit(app)).stopped).toEqual(['a.bin'])
  expect((await submit(app)).stopped).toEqual([])
  expect(await notices(app)).toEqual(['Not uploaded, because another record was opened: a.bin'])
  expect(warnings).toEqual([expect.stringContaining('record-key')])
})

test('with record-key, only a change of the key stops an upload', async ({ open }) => {
  const props = ':record-key="state.key"'
  const app = await open(mountImmutable, { arg: { order: { files: [] }, props } })
  await setState(app, { key: 1 })
  const file = makeFile('a.bin', 100 * KiB)
  const release = await startUpload(app, file)
  for (const order of [{ files: [] }, { id: 9, files: [stored('b')] }, { files: [] }])
    await setState(app, { order })
  await setState(app, { key: '1' })
  release()
  expect((await submit(app)).succeeded).toEqual(['a.bin'])
  await app.expectStored((await stateOf(app)).order.files[0], file)

  for (const key of [2, undefined, 3]) {
    const letGo = await startUpload(app, makeFile(`${key}.bin`, 100 * KiB))
    await setState(app, { key })
    letGo()
    expect((await submit(app)).stopped).toEqual([`${key}.bin`])
  }
  expect((await stateOf(app)).order.files).toHaveLength(1)
})

test('a record that is opened as one file succeeds gets none of the others', async ({ open }) => {
  const app = await open(() => {
    const { state, upload } = window
    const sendChunk = async ({ file }) => {
      await file.hash()
      await window.gate
      return { url: `/${file.name}` }
    }
    state.orders = [1, 2].map((id) => ({ id, files: [] }))
    state.order = state.orders[0]
    window.gate = new Promise((resolve) => {
      window.openGate = resolve
    })
    window.mountApp({
      setup: () => ({ state, upload, transport: { sendChunk } }),
      template: `<ChunkedUpload ref="upload" v-model="state.order.files" :record-key="state.order.id" :transport multiple
        @success="state.order = state.orders[1]" />`,
    })
  })
  await app.pick(makeFile('a', 5), makeFile('b', 6))
  await app.page.waitForFunction(
    () => window.upload.value.tasks.filter((task) => task.hashPercent === 100).length === 2,
  )
  await app.page.evaluate(() => window.openGate())
  await app.until()
  expect((await stateOf(app)).orders.map(({ files }) => files.length)).toEqual([1, 0])
  expect(await notices(app)).toHaveLength(1)
})

test(
  'files that have no row yet are named too when they are stopped',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ multiple: true, autoUpload: false, recordKey: 1 })
    const stopped = await app.page.evaluate(async () => {
      window.upload.value.add(Array.from({ length: 300 }, (_, n) => new File([`${n}`], `${n}.txt`)))
      window.state.props.recordKey = 2
      return (await window.upload.value.submit()).stopped.length
    })
    expect([stopped, await app.statuses(), app.server.requests]).toEqual([300, [], []])
  },
)

test('in a table, a file never lands in the next row when a row above is deleted', async ({ open }) => {
  const app = await open(mountTable)
  const release = await startUpload(app, makeFile('a.bin', 100 * KiB), '#row2')
  await app.page.evaluate(() => window.state.rows.shift())
  await expect.poll(() => notices(app)).toEqual([expect.stringContaining('a.bin')])
  release()
  expect([await app.statuses(), (await stateOf(app)).rows.map(({ files }) => files)]).toEqual([[], [[], []]])
})

test('in a table with row-key, an upload moves with its row', async ({ open }) => {
  const app = await open(mountTable, { arg: 'row-key="id"' })
  const file = makeFile('a.bin', 100 * KiB)
  const release = await startUpload(app, file, '#row2')
  await app.page.evaluate(() => window.state.rows.shift())
  release()
  await app.until('success')
  const { rows } = await stateOf(app)
  expect(rows.map(({ id, files }) => [id, files.length])).toEqual([
    [2, 1],
    [3, 0],
  ])
  await app.expectStored(rows[0].files[0], file)
})

test('in a table, a refetch stops nothing', async ({ open }) => {
  const app = await open(mountTable)
  const file = makeFile('a.bin', 100 * KiB)
  const release = await startUpload(app, file, '#row2')
  await setState(app, { rows: [1, 2, 3].map((id) => ({ id, files: [] })) })
  release()
  await app.until('success')
  const { rows } = await stateOf(app)
  expect(rows.map(({ files }) => files.length)).toEqual([0, 1, 0])
  await app.expectStored(rows[1].files[0], file)
})

test('a file that the app pushes into the empty list stops nothing', async ({ open }) => {
  const app = await open({ multiple: true })
  const file = makeFile('a.bin', 100 * KiB)
  const release = await startUpload(app, file)
  await app.page.evaluate(() => window.state.model.push({ name: 'from the library', url: '/library/1' }))
  release()
  await app.until('success', 'success')
  await app.expectStored((await app.model())[0], file)
})

test('two fields that share one list do not stop each other', async ({ open }) => {
  const app = await open(() => {
    window.state.model = []
    window.mountApp({
      setup: () => ({ state: window.state }),
      template: `<ChunkedUpload v-for="id in ['one', 'two']" :id v-model="state.model" action="/api/upload" multiple />`,
    })
  })
  const slow = makeFile('slow.bin', 100 * KiB)
  const quick = makeFile('quick.bin', 5)
  const release = app.server.hold(({ size }) => size === slow.size)
  await app.page.locator('#two input').setInputFiles(slow.path)
  await app.until('uploading')
  await app.pick(quick)
  await app.until('success', 'uploading', 'success')
  release()
  await app.until('success', 'success', 'success', 'success')
  const [first, second] = await app.model()
  await app.expectStored(first, slow)
  await app.expectStored(second, quick)
})
