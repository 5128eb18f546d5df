import { expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile } from '../support/files'
import { pickerAfter, show, untilDropTargetsWork } from '../support/picking'

const named = (name) => makeFile(name, name)
const PAGE = '<p id="page">Page</p><Field v-model="state.a" multiple drop-target="body" />'

/** Drops and pastes on an element, and checks that the page's field gets only what comes after that. */
async function expectRefused(app, selector) {
  expect(await app.isTaken(selector, 'drop', { file: 'dropped' })).toBe(true)
  expect(await app.isTaken(selector, 'paste', { file: 'pasted' })).toBe(false)
  await app.page.mouse.move(0, 0)
  await app.isTaken('#page', 'drop', { file: 'for the page' })
  await app.expectFiles('a', named('for the page'))
}

test.for([
  ['a dialog', '<el-dialog model-value><p id="in">Text</p></el-dialog>', '#in'],
  ["a drawer's mask", '<el-drawer model-value append-to-body />', '.el-overlay'],
  ['a native dialog', '<dialog open>Text</dialog>', 'dialog'],
  ['a picture viewer', '<el-image-viewer :url-list="[]" teleported />', '.el-image-viewer__mask'],
  ['a field that takes no drops', '<Field id="in" :drag="false" disabled />', '#in button'],
])(
  "files on %s go neither to the page's field nor to the browser",
  { tags: ['slow'] },
  async ([, other, selector], { open }) => {
    await expectRefused(await show(open, PAGE + other), selector)
  },
)

test(
  'a paste with no focus is refused where the pointer is on a message box',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await show(open, PAGE)
    await app.page.evaluate(() => void window.ElementPlus.ElMessageBox.alert('Sure?'))
    await app.page.getByText('Sure?').hover()
    expect(await app.isTaken('body', 'paste', { file: 'pasted' })).toBe(false)
    await expectRefused(app, '.el-message-box')
  },
)

test(
  "a dialog's own field takes its drops, and so does a field whose target is in it",
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await show(
      open,
      `<el-dialog model-value transition="none">
      <p id="in">Text</p><p id="area">Area</p><Field v-model="state.b" multiple drop-target="body" />
    </el-dialog>
    <Field v-if="state.late" v-model="state.a" multiple drop-target="body" />
    <Field v-model="state.c" multiple drop-target="#area" />`,
      { state: { c: [] } },
    )
    await app.set({ late: true })
    await app.page.locator('#in').hover()
    await app.dropOn('#in', named('b'))
    await app.expectFiles('b', named('b'))
    await app.isTaken('#area', 'drop', { file: 'c' })
    await app.expectFiles('c', named('c'))
  },
)

test(
  'a component that is a dialog takes drops only while it is open',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await show(open, '<p />')
    await app.load(() => {
      const state = Object.assign(window.state, { a: [], isOpen: false })
      const modelValue = window.Vue.toRef(state, 'a')
      window.mountApp({
        template: '<el-dialog v-model="state.isOpen" transition="none"><p id="in">Drop here</p></el-dialog>',
        setup() {
          window.lib.useChunkedUpload({
            action: '/api/upload',
            multiple: true,
            modelValue,
            dropTarget: 'body',
          })
          return { state }
        },
      })
    })
    await untilDropTargetsWork(app)
    expect(await app.isTaken('body', 'drop', { file: 'early' })).toBe(false)
    await app.set({ isOpen: true })
    await app.isTaken('#in', 'drop', { file: 'wanted' })
    await app.expectFiles('a', named('wanted'))
    await app.set({ isOpen: false })
    await app.page.locator('#in').waitFor({ state: 'hidden' })
    expect(await app.isTaken('body', 'drop', { file: 'late' })).toBe(false)
  },
)

test('rows that share a selector each take their own drops', { tags: ['slow'] }, async ({ open }) => {
  const app = await show(
    open,
    `<div v-for="key in ['a', 'b', 'c']" :id="key" class="row">
      <Field v-model="state[key]" multiple drop-target=".row" :disabled="key === 'c'" />
    </div>`,
  )
  expect(await app.isTaken('#c', 'drop', { file: 'c' })).toBe(true)
  await app.isTaken('#a', 'drop', { file: 'a' })
  await app.isTaken('#b', 'paste', { file: 'b' })
  await app.expectFiles('a', named('a'))
  await app.expectFiles('b', named('b'))
})

const FIELD = `
  <ChunkedUpload v-if="!state.gone" ref="upload" v-model="state.a" action="/api/upload" multiple v-bind="state.props" />
  <button @click="upload.open(); state.props = state.next">Open</button>`
const openZone = (app) => pickerAfter(app, () => app.page.getByText('click to upload').click())

test.for([
  ['another record', { props: { recordKey: 2 } }, 'Not uploaded, because another record was opened: late'],
  ['readonly', { props: { recordKey: 1, readonly: true } }, 'Not uploaded: late'],
  ['disabled', { props: { recordKey: 1, disabled: true } }, 'Not uploaded: late'],
  ['unmounting', { gone: true }, 'Not uploaded: late'],
])('%s stops the pick of a picker that is open', { tags: ['slow'] }, async ([, change, text], { open }) => {
  const app = await show(open, FIELD, { state: { props: { recordKey: 1 } } })
  const picker = await openZone(app)
  await app.set(change)
  await picker.setFiles(named('late').path)
  await expect
    .poll(() => app.page.locator('.chunked-upload__notice, .el-message').allInnerTexts())
    .toEqual([text])
  expect(await app.statuses()).toEqual([])
})

const FORM = `
  <el-form :model="state.form">
    <Field v-model="state.form.files" multiple />
  </el-form>`

test.for([
  ['is copied', { title: 'typed', files: null }],
  ['gets an empty list', { files: [] }],
  ['loads', { id: 1, title: 'loaded', files: [] }],
])(
  'a pick goes on if a form with no id %s while the picker is open',
  { tags: ['slow'] },
  async ([, form], { open }) => {
    const app = await show(open, FORM, { state: { form: { files: null } } })
    const picker = await openZone(app)
    await app.set({ form })
    await picker.setFiles(named('good').path)
    await app.until('success')
    await app.expectStored((await app.valueOf('form')).files[0], named('good'))
  },
)

test(
  "a pick is stopped if the form's id changes while the picker is open",
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await show(open, FORM, { state: { form: { id: 1, files: [] } } })
    const picker = await openZone(app)
    await app.set({ form: { id: 2, files: [] } })
    await picker.setFiles(named('late').path)
    await app.page.locator('.chunked-upload__notice', { hasText: 'another record' }).waitFor()
    expect(await app.statuses()).toEqual([])
  },
)

test(
  'a table row around the button may choose the record in the same click',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await show(
      open,
      `<div @click="state.props = state.next">${FIELD.replace('; state.props = state.next', '')}</div>`,
      {
        state: { props: { recordKey: 1 }, next: { recordKey: 2 } },
      },
    )
    const picker = await pickerAfter(app, () => app.click('Open'))
    await picker.setFiles(named('good').path)
    await app.expectFiles('a', named('good'))
  },
)

test('a tray that renders nothing until its first file takes drops', { tags: ['slow'] }, async ({ open }) => {
  const app = await open(() => {
    const setup = () => window.lib.useChunkedUpload({ action: '/api/upload', dropTarget: 'body' })
    window.mountApp({
      setup,
      template: '<p v-if="tasks.length">{{ tasks[0].name }}: {{ tasks[0].status }}</p>',
    })
  })
  await untilDropTargetsWork(app)
  await app.page.evaluate(() => {
    const dataTransfer = new DataTransfer()
    dataTransfer.items.add(new File(['a'], 'a.txt'))
    document.body.dispatchEvent(new DragEvent('drop', { bubbles: true, cancelable: true, dataTransfer }))
  })
  await app.page.getByText('a.txt: success').waitFor()
})

test(
  'useChunkedUpload reports a pick for the last record as an error',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(() => {
      const state = Object.assign(window.state, { id: 1, model: [] })
      const onError = (error) => state.model.push(error.message)
      const setup = () =>
        window.lib.useChunkedUpload({ action: '/api/upload', recordKey: () => state.id, onError })
      window.mountApp({ setup, template: '<button @click="open">Open</button>' })
    })
    const picker = await pickerAfter(app, () => app.click('Open'))
    await app.page.evaluate(() => {
      window.state.id = 2
    })
    await picker.setFiles(named('late').path)
    await expect.poll(app.model).toEqual(['Not uploaded, because another record was opened: late'])
  },
)

test(
  'the click that opens the picker may choose the record, whose data may then load',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await show(open, FIELD, {
      state: { props: { recordKey: 1 }, next: { recordKey: 2, restoreKey: 'two' } },
    })
    const picker = await pickerAfter(app, () => app.click('Open'))
    await app.set({ a: [{ name: 'stored', url: '/stored' }] })
    await picker.setFiles(named('new').path)
    await app.until('success', 'success')
    await app.expectStored((await app.valueOf('a'))[1], named('new'))
  },
)

test("Replace and the label use the field's own input, with what the app has put on it", async ({ open }) => {
  const app = await show(
    open,
    `<el-form><el-form-item label="Photo"><Field v-model="state.one" @change="state.changes++" /></el-form-item></el-form>`,
    { state: { one: null, changes: 0 } },
  )
  expect(await app.page.locator('.el-upload.is-drag').count()).toBe(1)
  await app.page.locator('input').evaluate((input) => input.setAttribute('capture', 'user'))
  const ways = [() => app.page.getByText('Photo').click(), () => app.click('Replace')]
  for (const [index, way] of ways.entries()) {
    const picker = await pickerAfter(app, way)
    expect(await picker.element().getAttribute('capture')).toBe('user')
    await picker.setFiles(named(`file ${index}`).path)
    await expect.poll(() => app.valueOf('one')).toMatchObject({ name: `file ${index}` })
  }
  expect(await app.valueOf('changes')).toBe(2)
})

test('an empty capture counts as an option too', { tags: ['slow'] }, async ({ open }) => {
  const app = await show(open, '<Headless />', { options: { capture: '', restoreKey: 'form' } })
  const picker = await pickerAfter(app, () => app.click('Open'))
  expect(await picker.element().getAttribute('capture')).toBe('')
})

test('help text keeps its distance from an avatar in a form item', { tags: ['slow'] }, async ({ open }) => {
  const app = await show(
    open,
    '<el-form-item><Field list-type="picture-card" /><span id="help">Help</span></el-form-item>',
  )
  const [avatar, help] = [await app.box('.el-upload'), await app.box('#help')]
  expect(help.x - avatar.x - avatar.width).toBe(12)
})

test('a pick whose before-add fails is named as not uploaded', { tags: ['slow'] }, async ({ open }) => {
  const app = await show(open, `<Field v-model="state.a" multiple :before-add="() => JSON.parse('{')" />`)
  await app.page.evaluate(() => {
    console.error = () => undefined
  })
  await app.pick(named('lost'))
  await app.page.locator('.chunked-upload__notice', { hasText: 'Not uploaded: lost' }).waitFor()
  expect(await app.statuses()).toEqual([])
})
