import { expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile } from '../support/files'
import { startServer } from '../support/server'

/** Runs in the page: four ways to choose a folder, and a hook that waits for `letGo()` and then sets a key. */
function mountChooser() {
  const data = window.Vue.reactive({ folder: 'one', key: '' })
  window.state.model = []
  async function beforeUpload({ name }) {
    if (name === 'a') {
      await new Promise((resolve) => {
        window.letGo = resolve
      })
    }
    data.key = name
  }
  window.mountApp({
    setup: () => ({ state: window.state, data, beforeUpload }),
    template: `
      <button @click="data.folder = 'two'">Two</button>
      <input v-model="data.folder" type="radio" value="two" aria-label="Plain radio" />
      <el-radio-group v-model="data.folder"><el-radio value="two">Styled radio</el-radio></el-radio-group>
      <select v-model="data.folder"><option>one</option><option>two</option></select>
      <ChunkedUpload v-model="state.model" action="/api/upload" multiple :data :before-upload />`,
  })
}

test.for([
  ['a button', (page) => page.getByRole('button', { name: 'Two' }).click()],
  ['a radio button', (page) => page.getByLabel('Plain radio').click()],
  ['an el-radio', (page) => page.getByText('Styled radio').click()],
  ['a select', (page) => page.locator('select').selectOption('two')],
])(
  'files stay in their folder when %s changes it while before-upload waits',
  async ([, choose], { open }) => {
    const app = await open(mountChooser, { server: await startServer({ onComplete: ({ data }) => data }) })
    await app.pick(makeFile('a', 5), makeFile('b', 6))
    await app.page.waitForFunction(() => window.letGo)
    await choose(app.page)
    await app.page.evaluate(() => window.letGo())
    await app.until('success', 'success')
    await app.pick(makeFile('c', 7))
    await app.until('success', 'success', 'success')
    expect((await app.model()).map(({ response }) => response.result)).toEqual([
      { folder: 'one', key: 'a' },
      { folder: 'one', key: 'b' },
      { folder: 'two', key: 'c' },
    ])
  },
)

test('files from another frame are taken: added, dropped, pasted, and from both hooks', async ({ open }) => {
  const app = await open(() => {
    const frame = document.body.appendChild(document.createElement('iframe')).contentWindow
    window.frame = frame
    window.mount({
      multiple: true,
      data: frame.JSON.parse('{ "tags": ["a"] }'),
      transform: ({ name }) => (name === 'transformed' ? new frame.File(['by transform'], name) : undefined),
      beforeUpload: ({ name }) => (name === 'replaced' ? new frame.Blob(['by before-upload']) : undefined),
    })
  })
  await app.page.evaluate(() => {
    const { frame, upload } = window
    const fileNamed = (name) => new frame.File([name], name)
    function transferOf(name) {
      const transfer = new frame.DataTransfer()
      transfer.items.add(fileNamed(name))
      return transfer
    }
    const field = document.querySelector('.chunked-upload')
    upload.value.add(fileNamed('added'))
    upload.value.add(['transformed', 'replaced'].map(fileNamed))
    field.dispatchEvent(new frame.DragEvent('drop', { dataTransfer: transferOf('dropped') }))
    field.dispatchEvent(
      new frame.ClipboardEvent('paste', { clipboardData: transferOf('pasted'), bubbles: true }),
    )
  })
  await app.until(...Array(5).fill('success'))
  const contents = await Promise.all((await app.model()).map(({ url }) => app.server.download(url)))
  expect(contents.map(String)).toEqual(['added', 'by transform', 'by before-upload', 'dropped', 'pasted'])
})
