import { dirname } from 'node:path'
import { expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile } from '../support/files'
import { pickerAfter, show } from '../support/picking'

const FIELD = `
  <ChunkedUpload ref="upload" v-model="state.a" action="/api/upload" multiple v-bind="state.options" />
  <button type="button" @click="upload.open($event)">Open</button>`
const KINDS = [
  ['the component', FIELD],
  ['useChunkedUpload', '<Headless />'],
]

const showWith = (open, template, options) => show(open, template, { options, state: { options } })
const attributesOf = (picker) =>
  picker
    .element()
    .evaluate((input) => Object.fromEntries([...input.attributes].map((a) => [a.name, a.value])))

test.for(KINDS)(
  'open() of %s takes the same file twice, and a folder for one call',
  async ([, template], { open }) => {
    const app = await showWith(open, template, { accept: 'txt', duplicate: 'allow' })
    const file = makeFile('a.txt', 50)
    const inFolder = { ...makeFile('docs/b.txt', 50), name: 'b.txt' }

    await (await pickerAfter(app, () => app.click('Open'))).setFiles(file.path)
    await app.expectFiles('a', file)
    const openFolders = () => app.page.evaluate(() => window.upload.value.open({ directory: true }))
    await (await pickerAfter(app, openFolders)).setFiles(dirname(inFolder.path))
    await app.expectFiles('a', file, inFolder)

    const picker = await pickerAfter(app, () => app.click('Open'))
    expect(picker.isMultiple()).toBe(true)
    expect(await attributesOf(picker)).toMatchObject({ accept: '.txt' })
    expect(await attributesOf(picker)).not.toHaveProperty('webkitdirectory')
    await picker.setFiles(file.path)
    await app.expectFiles('a', file, inFolder, file)
    expect(await app.page.locator('body > input').count()).toBe(0)
  },
)

test.for(KINDS)(
  'open() of %s gets handles for restore-key',
  { tags: ['slow'] },
  async ([, template], { open }) => {
    const app = await showWith(open, template, { restoreKey: 'form', accept: '.txt' })
    await app.page.evaluate(async () => {
      const handle = await (await navigator.storage.getDirectory()).getFileHandle('a.txt', { create: true })
      await new Response('text').body.pipeTo(await handle.createWritable())
      window.showOpenFilePicker = async (options) => {
        window.state.asked = options
        return [handle]
      }
    })
    await app.click('Open')
    await app.expectFiles('a', makeFile('a.txt', 'text'))
    expect(await app.valueOf('asked')).toEqual({
      multiple: true,
      types: [{ accept: { 'application/x-accepted': ['.txt'] } }],
    })
  },
)

test('where the handle picker is blocked, the plain one opens', { tags: ['slow'] }, async ({ open }) => {
  const app = await open({ restoreKey: 'form' })
  await app.page.evaluate(() => {
    window.showOpenFilePicker = () => Promise.reject(new DOMException('Blocked', 'SecurityError'))
  })
  const file = makeFile('a.txt', 50)
  await (await pickerAfter(app, () => app.page.getByText('click to upload').click())).setFiles(file.path)
  await app.expectStored(await app.uploaded(), file)
})

test('capture reaches the picker, also with restore-key', async ({ open }) => {
  const app = await showWith(open, FIELD, { capture: 'user', restoreKey: 'form' })
  const clicked = await pickerAfter(app, () => app.page.getByText('click to upload').click())
  expect(await attributesOf(clicked)).toMatchObject({ capture: 'user' })
  await app.set({ options: { capture: true, restoreKey: 'form' } })
  expect(await attributesOf(await pickerAfter(app, () => app.click('Open')))).toMatchObject({ capture: '' })
  await app.set({ options: {} })
  expect(await app.page.locator('.chunked-upload input').getAttribute('capture')).toBeNull()
})

test('open() replaces the file of a filled field, whose picker is hidden', async ({ open }) => {
  const app = await open({ modelValue: { name: 'old.txt', url: '/old' } })
  const picker = await pickerAfter(app, () => app.page.evaluate(() => window.upload.value.open()))
  expect(picker.isMultiple()).toBe(false)
  const file = makeFile('new.txt', 50)
  await picker.setFiles(file.path)
  await expect.poll(app.model).toMatchObject({ name: 'new.txt' })
  await app.expectStored(await app.model(), file)
})

test.for(['disabled', 'readonly'])(
  'a %s field opens nothing and takes nothing',
  { tags: ['slow'] },
  async (lock, { open }) => {
    const template = `<el-form><el-form-item label="Files">${FIELD}</el-form-item></el-form>`
    const app = await showWith(open, template, { [lock]: true, dropTarget: 'body' })
    const opened = []
    app.page.on('filechooser', (picker) => opened.push(picker))
    await app.page.getByText('Files', { exact: true }).click()
    await app.click('Open')
    await app.page.evaluate(() => window.upload.value.add(new File(['added'], 'added')))
    for (const selector of ['.chunked-upload', 'body']) {
      await app.isTaken(selector, 'drop', { file: 'dropped' })
      expect(await app.isTaken(selector, 'paste', { file: 'pasted' })).toBe(false)
    }

    await app.set({ options: {} })
    const file = makeFile('a.txt', 50)
    await (
      await pickerAfter(app, () => app.page.getByText('Files', { exact: true }).click())
    ).setFiles(file.path)
    await app.expectFiles('a', file)
    expect(opened).toHaveLength(1)
  },
)

test('a readonly useChunkedUpload takes nothing', { tags: ['slow'] }, async ({ open }) => {
  const app = await showWith(open, '<Headless />', { readonly: true, dropTarget: 'body' })
  await app.click('Open')
  await app.page.evaluate(() => window.upload.value.add(new File(['added'], 'added')))
  expect(await app.isTaken('body', 'drop', { file: 'dropped' })).toBe(false)
  expect(await app.page.evaluate(() => window.upload.value.tasks.value.length)).toBe(0)
})

test('with #trigger, the default slot lies beside it, opens nothing, and stays when the field is filled', async ({
  open,
}) => {
  const app = await show(
    open,
    `<Field v-model="state.model">
      <template #trigger><el-button id="pick">Pick</el-button></template>
      <el-button id="send">Send</el-button>
    </Field>`,
  )
  const [pick, send] = [await app.box('#pick'), await app.box('#send')]
  expect(send.y).toBe(pick.y)
  expect(send.x).toBeGreaterThanOrEqual(pick.x + pick.width)
  const opened = []
  app.page.on('filechooser', (picker) => opened.push(picker))
  await app.click('Send')
  const file = makeFile('a.txt', 50)
  await (await pickerAfter(app, () => app.click('Pick'))).setFiles(file.path)
  await app.expectStored(await app.uploaded(), file)
  expect(opened).toHaveLength(1)
  expect(await app.page.locator('#pick').isVisible()).toBe(false)
  expect(await app.page.locator('#send').isVisible()).toBe(true)
})
