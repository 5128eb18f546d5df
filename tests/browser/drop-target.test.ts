import { dirname } from 'node:path'
import { expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile } from '../support/files'
import { show } from '../support/picking'

const SIGN = '[data-chunked-upload-dragged-over]'
const named = (name) => makeFile(name, name)

test.for([
  ['the component', '<Field v-model="state.a" multiple drop-target="#area" drop-folders :drag="false" />'],
  ['useChunkedUpload', '<Headless />'],
])(
  'the target of %s may come later, shows a sign, and takes drops, folders and pastes',
  async ([, field], { open }) => {
    const options = { dropTarget: '#area', dropFolders: true }
    const app = await show(open, `${field}<p v-if="state.late" id="area">Area</p><p id="other">Other</p>`, {
      options,
    })
    await app.set({ late: true })
    const file = named('a.txt')
    const inFolder = { ...named('docs/b.txt'), name: 'b.txt' }

    const drop = await app.dragTo('#area', file, dirname(inFolder.path))
    expect(
      await app.page.locator(SIGN).evaluate((area) => [area.id, getComputedStyle(area).outlineStyle]),
    ).toEqual(['area', 'dashed'])
    await drop()
    await app.expectFiles('a', file, inFolder)
    expect(await app.page.locator(`${SIGN}, .is-dragged-over, [webkitdirectory]`).count()).toBe(0)

    await app.page.locator('#other').hover()
    expect(await app.isTaken('#other', 'drop', { file: 'outside' })).toBe(false)
    expect(await app.isTaken('#other', 'paste', { file: 'outside' })).toBe(false)
    await app.isTaken('#area', 'paste', { file: 'pasted' })
    await app.expectFiles('a', file, inFolder, named('pasted'))
  },
)

test('a drop goes once, to the innermost field or target', { tags: ['slow'] }, async ({ open }) => {
  const app = await show(
    open,
    `<p id="one">One</p><p id="two">Two</p>
    <Field id="a" v-model="state.a" multiple duplicate="allow" drop-target="body" :drag="false" />
    <Field id="b" v-model="state.b" multiple duplicate="allow" :drop-target="state.target" />`,
  )
  const files = ['0', '1', '2', '3', '4', '5'].map(named)
  await app.dropOn('#b', files[1])
  await app.dropOn('#a', files[0])
  await app.set({ target: '#one' })
  await app.dropOn('#one', files[2])
  await app.page.evaluate(() => {
    window.state.target = document.querySelector('#two')
  })
  await app.dropOn('#one', files[3])
  await app.dropOn('#two', files[4])
  // Below a short body.
  await app.isTaken('html', 'drop', { file: '5' })
  await app.isTaken('#b', 'paste', { file: 'pasted' })
  await app.expectFiles('a', files[0], files[3], files[5])
  await app.expectFiles('b', files[1], files[2], files[4], named('pasted'))
})

test('a target leaves text and inputs alone, but takes a file that a text box cannot', async ({ open }) => {
  const app = await show(
    open,
    '<Headless /><textarea /><input type="file" /><p>Text</p><h1 contenteditable @drop.prevent />',
    {
      options: { dropTarget: 'body' },
    },
  )
  const texts = { 'text/plain': 'cells' }
  expect(await app.isTaken('textarea', 'paste', { texts })).toBe(false)
  expect(await app.isTaken('textarea', 'paste', { texts, file: 'picture of cells' })).toBe(false)
  expect(await app.isTaken('textarea', 'drop', { texts })).toBe(false)
  expect(await app.isTaken('input', 'drop', { file: 'for the input' })).toBe(false)
  expect(await app.isTaken('p', 'drop', { texts: { 'text/uri-list': app.server.url } })).toBe(false)
  await app.isTaken('textarea', 'paste', { file: 'screenshot' })
  await app.isTaken('h1', 'drop', { file: 'for the editor' })
  await app.isTaken('textarea', 'drop', { file: 'dropped' })
  await app.expectFiles('a', named('screenshot'), named('dropped'))
})

const FIELD = '<Field v-model="state.a" multiple drop-target="body" />'
test.for([
  ['unmounted', (field) => `<div v-if="state.shown">${field}</div>`],
  ['kept alive', (field) => `<KeepAlive><el-card v-if="state.shown">${field}</el-card></KeepAlive>`],
  [
    'in a closed dialog',
    (field) => `<el-dialog :model-value="state.shown" transition="none">${field}</el-dialog>`,
  ],
])('a field that is %s takes nothing until it is back', { tags: ['slow'] }, async ([, around], { open }) => {
  for (const field of [FIELD, '<Headless />']) {
    const app = await show(open, around(field), { options: { dropTarget: 'body' } })
    const content = app.page.locator('.chunked-upload, button:text("Open")')
    await content.waitFor()
    await app.set({ shown: false })
    await content.waitFor({ state: 'hidden' })
    expect(await app.isTaken('body', 'drop', { file: 'dropped' })).toBe(false)
    expect(await app.isTaken('body', 'paste', { file: 'pasted' })).toBe(false)
    await app.set({ shown: true })
    await content.waitFor()
    await app.isTaken('body', 'drop', { file: 'later' })
    await app.expectFiles('a', named('later'))
  }
})

test('a wrong target is an error that names it', async ({ open }) => {
  const app = await open({ dropTarget: 'body' })
  const messages = await app.page.evaluate(() =>
    ['#1 >', {}].map((dropTarget) => {
      try {
        return window.lib.useChunkedUpload({ action: '/api/upload', dropTarget })
      } catch (error) {
        return error.message
      }
    }),
  )
  expect(messages).toEqual([
    '"drop-target" must be an element or a CSS selector, not "#1 >"',
    '"drop-target" must be an element or a CSS selector, not "object"',
  ])

  const logged = app.page.waitForEvent('console', (message) =>
    message.text().includes('"drop-target" must be'),
  )
  await app.page.evaluate(() => {
    window.state.props.dropTarget = '>>'
  })
  await logged
  const file = named('a.txt')
  await app.drop(file)
  await app.expectStored(await app.uploaded(), file)
})

test("the app's own row passes over the field, and is dropped on the app", async ({ open }) => {
  const app = await show(
    open,
    `<p draggable="true" @dragstart="$event.dataTransfer.setData('text/plain', 'row 7')">Row</p>
    <div @dragover="state.swallowed = $event.defaultPrevented; $event.preventDefault()"
      @drop="state.dropped = $event.dataTransfer.getData('text/plain')">
      <Field drop-target="body" />
    </div>`,
    { state: { swallowed: null, dropped: null } },
  )
  await app.page.getByText('Row').hover()
  await app.page.mouse.down()
  const { x, y } = await app.box('.el-upload-dragger')
  await app.page.mouse.move(x + 40, y + 80, { steps: 8 })
  await expect.poll(() => app.valueOf('swallowed')).toBe(false)
  expect(await app.page.locator(`${SIGN}, .is-dragover, .is-dragged-over`).count()).toBe(0)
  await app.page.mouse.up()
  await expect.poll(() => app.valueOf('dropped')).toBe('row 7')
  expect(await app.page.locator('.chunked-upload__notice').count()).toBe(0)
})
