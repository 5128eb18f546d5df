import { expect } from 'vitest'
import { test } from '../support/browser'
import { KiB, makeFile, md5 } from '../support/files'
import { startServer } from '../support/server'

const CHUNK = 100 * KiB
const stored = (name) => ({ name, url: `/${name}` })

/** Runs in the page: an edit form whose record is `state.form`, and whose uploads go to `state.folder`. */
function mountEditor({ files, field = 'v-model="state.form.files"', model = 'state.form' }) {
  const { state, events, upload, Vue } = window
  Object.assign(state, { form: { title: '', files }, folder: 1, key: '' })
  Object.assign(window, { form: Vue.ref(), item: Vue.ref() })
  window.mountApp({
    setup: () => ({ state, events, upload, form: window.form, item: window.item }),
    template: `
      <el-form ref="form" :model="${model}">
        <el-input v-model="state.form.title" />
        <el-form-item ref="item" label="Files" prop="files">
          <ChunkedUpload ref="upload" ${field} action="/api/upload" multiple chunk-size="100KB" :parallel-files="1"
            :data="{ folder: state.folder, key: state.key }" :before-upload="(file) => {
state.key = file.name
}"
            block-submit @remove="events.push({ type: 'remove' })" />
        </el-form-item>
      </el-form>`,
  })
}

async function openEditor(open, arg) {
  const server = await startServer({ onComplete: ({ data }) => data })
  const app = await open(mountEditor, { server, arg })
  return Object.assign(app, {
    files: () => app.page.evaluate(() => JSON.parse(JSON.stringify(window.state.form.files))),
    /** Picks a file and holds its second chunk. Gives the function that lets it go on. */
    async halfway(file) {
      const before = server.steps('chunk').length
      const release = server.hold(({ offset }) => offset === CHUNK)
      await app.pick(file)
      await expect.poll(() => server.steps('chunk').length).toBe(before + 2)
      return release
    },
  })
}

test('another record stops the upload, says so, and leaves its bytes for a resume', async ({ open }) => {
  const app = await openEditor(open, { files: [] })
  const switches = [
    () => {
      window.state.form = { files: [] }
    },
    () => {
      window.state.form.files = [{ name: 'two', url: '/two' }]
    },
    () => {
      window.state.form.files = [{ name: 'two', url: '/three' }]
    },
    () => {
      window.state.form.files = []
    },
  ]
  const files = switches.map((_, n) => makeFile(`${n}.bin`, 3 * CHUNK))
  for (const [n, change] of switches.entries()) {
    const release = await app.halfway(files[n])
    const value = await app.page.evaluate(change).then(app.files)
    await app.page.getByText(`another record was opened: ${n}.bin`).first().waitFor()
    release()
    expect([await app.statuses(), await app.files()]).toEqual([value.map(() => 'success'), value])
  }
  expect([app.server.storedFiles(), app.server.steps('discard'), await app.events('remove')]).toEqual([
    [],
    [],
    [],
  ])

  app.server.requests.length = 0
  await app.pick(files[0])
  await app.until('success')
  await app.expectStored((await app.files())[0], files[0])
  expect(app.server.steps('chunk').map(({ offset }) => offset)).not.toContain(0)
})

test.for([
  ['a plain v-model', {}],
  ['a model that is written in the template', { model: '{ ...state.form }' }],
  [
    'a parent that keeps two fields, in a new model for each update',
    {
      field: `:model-value="state.form.files"
        @update:model-value="state.form = { files: $event.map(({ name, url }) => ({ name, url })) }"`,
    },
  ],
])('with %s, copies and edits of the record stop nothing', async ([, arg], { open }) => {
  const app = await openEditor(open, { files: [stored('a'), stored('b')], ...arg })
  const [first, second] = ['c', 'd'].map((name) => makeFile(name, 3 * CHUNK))
  const release = await app.halfway(first)
  await app.pick(second)
  await app.until('success', 'success', 'uploading', 'queued')
  await app.page.getByRole('textbox').fill('A title')
  await app.page.evaluate(() => {
    window.state.form.files = JSON.parse(JSON.stringify(window.state.form.files))
  })
  await app.page.evaluate(() => {
    window.state.form.files = [{ url: '/b' }, { url: '/new' }]
  })
  release()
  await app.until('success', 'success', 'success', 'success')
  const urls = (await app.files()).map(({ url }) => url)
  expect(urls.filter((url) => !url.includes('/files/'))).toEqual(['/b', '/new'])
  const bytes = await Promise.all(urls.filter((url) => url.includes('/files/')).map(app.server.download))
  expect(bytes.map(md5)).toEqual([first.hash, second.hash])
})

test(
  'props count as they were at the pick, with what before-upload set for each file',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await openEditor(open, { files: [] })
    const files = [...'abcde'].map((name) => makeFile(name, 2 * CHUNK))
    const release = app.server.hold(({ step }) => step === 'chunk')
    await app.pick(...files)
    await app.until('uploading', 'queued', 'queued', 'queued', 'queued')
    await app.page.evaluate(async () => {
      const { state, upload, Vue } = window
      state.folder = 2
      upload.value.add(new File(['f'], 'set just before'))
      await Vue.nextTick()
      upload.value.add(new File(['g'], 'changed just after'))
      state.folder = 3
    })
    release()
    await app.page.evaluate(() => window.upload.value.submit())
    const entries = await app.files()
    expect(entries.map(({ response }) => response.result)).toEqual([
      ...files.map(({ name }) => ({ folder: 1, key: name })),
      { folder: 2, key: 'set just before' },
      { folder: 2, key: 'changed just after' },
    ])
    for (const [n, file] of files.entries()) await app.expectStored(entries[n], file)
  },
)

test(
  "block-submit holds the form back until the files are in, and the item's resetField() cancels",
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await openEditor(open, { files: null })
    const validate = () =>
      app.page.evaluate(() => window.form.value.validate().catch((fields) => fields.files[0].message))
    const message = app.page.getByText('Wait until the files are uploaded')
    await app.halfway(makeFile('a.bin', 3 * CHUNK))
    expect(await validate()).toBe('Wait until the files are uploaded')
    await message.waitFor()

    await app.page.evaluate(() => window.item.value.resetField())
    await app.until()
    await expect.poll(app.server.partialFiles).toEqual([])

    const release = await app.halfway(makeFile('b.bin', 3 * CHUNK))
    expect(await validate()).not.toBe(true)
    release()
    await app.until('success')
    await message.waitFor({ state: 'hidden' })
    expect(await validate()).toBe(true)
  },
)
