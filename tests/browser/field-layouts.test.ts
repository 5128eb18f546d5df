import { expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile } from '../support/files'
import { show } from '../support/picking'
import { reply } from '../support/server'

const messagesOf = ({ page }) => page.locator('.el-message .chunked-upload-message').allInnerTexts()
const showBare = (open, attributes, state) =>
  show(open, `<Field v-model="state.a" multiple :show-file-list="false" ${attributes} />`, { state })

test('without a list, the field is a button among buttons, which takes drops and never hides', async ({
  open,
}) => {
  const app = await show(
    open,
    `<el-button id="before">New</el-button>
    <Field id="field" v-model="state.model" :show-file-list="false" max-size="1MB" :drag="state.drag" />
    <el-button id="after">Export</el-button>`,
  )
  const file = makeFile('a.txt', 50)
  await app.dropOn('#field', file)
  await expect.poll(app.model).not.toBeNull()
  await app.expectStored(await app.model(), file)

  const [before, field, after] = await Promise.all(['#before', '#field', '#after'].map(app.box))
  expect(await app.box('#field button')).toEqual(field)
  expect([field.y, after.y]).toEqual([before.y, before.y])
  expect(await app.rows().count()).toBe(0)

  await app.set({ drag: true })
  expect((await app.box('.el-upload-dragger')).width).toBe((await app.box('#app')).width)
  expect(await app.page.locator('#field').innerText()).not.toContain('1 MB')
})

test('without a list, full cards keep their picker and tip', { tags: ['slow'] }, async ({ open }) => {
  const template = `<Field :model-value="[{ name: 'a' }, { name: 'b' }]" multiple :limit="2" list-type="picture-card"
    :show-file-list="false"><template #tip>A tip</template></Field>`
  const app = await show(open, template)
  expect(await app.page.locator('.chunked-upload').innerText()).toMatch(/^Select file\s+A tip\s*$/)
})

test('without a list, many failures are one message, as text', async ({ open }) => {
  const app = await showBare(open, 'accept=".txt"')
  const names = ['<img src=x>', 'b', 'c', 'd', 'e', 'f', 'g']
  await app.pick(...names.map((name) => makeFile(name, 5)))
  const lines = names.slice(0, 5).map((name) => `${name} is not a .txt file`)
  await expect.poll(() => messagesOf(app)).toEqual([[...lines, '2 more'].join('\n')])

  await app.page.locator('.el-message__closeBtn').click()
  await app.pick(makeFile('h', 5))
  await expect.poll(() => messagesOf(app)).toEqual(['h is not a .txt file'])
})

test('an app that listens for errors gets no message for them, but still for notices', async ({ open }) => {
  const attributes = 'accept=".txt" duplicate="skip" :record-key="state.id" @error="state.code = $event.code"'
  const app = await showBare(open, attributes, { id: 1 })
  const file = makeFile('a.txt', 5)
  await app.pick(file, makeFile('b.exe', 5))
  await app.expectFiles('a', file)
  expect(await app.valueOf('code')).toBe('type')
  expect(await messagesOf(app)).toEqual([])

  const expectMessage = (text) => expect.poll(() => messagesOf(app)).toEqual([expect.stringContaining(text)])
  await app.pick(makeFile('copy.txt', file.bytes))
  await expectMessage('copy.txt')
  await app.isTaken('.chunked-upload', 'drop', { texts: { 'text/uri-list': app.server.url } })
  await expectMessage('That is not a file')
  app.server.hold(() => true)
  await app.pick(makeFile('slow.txt', 5))
  await expect.poll(() => app.server.steps('open').length).toBe(2)
  await app.set({ id: 2 })
  await expectMessage('another record was opened: slow.txt')
  expect(await app.page.locator('.chunked-upload__notice').count()).toBe(0)
})

test('without a list, an outage is a message', { tags: ['slow'] }, async ({ open }) => {
  const app = await showBare(open, '')
  const first = makeFile('a.txt', 5)
  await app.pick(first)
  await app.expectFiles('a', first)
  app.server.intercept = (req, res) => reply(req, res, 502, '')
  await app.pick(makeFile('b.txt', 5))
  await expect
    .poll(() => messagesOf(app), { timeout: 30_000 })
    .toEqual([expect.stringContaining('The server is not')])
})

test('the limits line names the total size, and can be left out', async ({ open }) => {
  const app = await show(open, '<Field multiple max-size="1MB" max-total-size="5MB" v-bind="state.props" />')
  const text = () => app.page.locator('.chunked-upload').innerText()
  for (const drag of [true, false]) {
    await app.set({ props: { drag } })
    expect(await text()).toContain('up to 1 MB · 5 MB in total')
    await app.set({ props: { drag, showLimits: false } })
    expect(await text()).not.toContain('MB')
  }
})

test('a readonly field has only its files, to download', async ({ open }) => {
  const template = `<Field :model-value="{ name: 'a.zip', url: '/a.zip' }" readonly list-type="picture-card">
    <template #tip>A tip</template></Field>`
  const app = await show(open, template)
  expect(await app.page.getByRole('link', { name: 'Download a.zip' }).count()).toBe(1)
  expect(await app.page.getByRole('button', { name: /Remove|Replace/ }).count()).toBe(0)
  expect(await app.page.locator('.chunked-upload__picker, .chunked-upload__tip').count()).toBe(0)
})

test.for([
  ['a plain page', (fields) => fields],
  ['a form item', (fields) => `<el-form-item label="Card">${fields}</el-form-item>`],
])(
  'two avatars stand side by side in %s, each as large as its card',
  { tags: ['slow'] },
  async ([, around], { open }) => {
    const app = await show(
      open,
      around(`<Field id="full" list-type="picture-card" :model-value="{ name: 'a.zip' }" />
      <Field id="empty" list-type="picture-card" accept=".jpeg,.png,.webp,.gif" max-size="1MB" />`),
    )
    const [full, empty] = [await app.box('#full'), await app.box('#empty')]
    expect(full).toMatchObject({ width: 148, height: 148 })
    expect(empty).toMatchObject({ width: 148, y: full.y })
    expect(empty.x).toBeGreaterThan(full.x + full.width)
  },
)
