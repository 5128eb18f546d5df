// @vitest-environment happy-dom
import { enableAutoUnmount, mount } from '@vue/test-utils'
import { ChunkedUpload, defineTransport, UploadError } from 'element-plus-chunked-upload'
import { afterEach, expect, test, vi } from 'vitest'
import { createSSRApp, h } from 'vue'
import { renderToString } from 'vue/server-renderer'
import { ID_INJECTION_KEY, ZINDEX_INJECTION_KEY } from 'element-plus'

enableAutoUnmount(afterEach)
afterEach(() => vi.restoreAllMocks())

const filesNamed = (...names) => names.map((name) => new File([name], name))

/** A field with a working `v-model`, whose server fails and holds back files by their names until `mend()`. */
function field(props) {
  let isMended = false
  const transport = defineTransport({
    sendChunk({ file }) {
      if (isMended) return undefined
      if (file.name.startsWith('bad')) throw new UploadError('no-space')
      return file.name.startsWith('slow') ? new Promise(() => undefined) : undefined
    },
    merge: ({ file }) => ({ url: `/${file.name}` }),
  })
  const listeners = { 'onUpdate:modelValue': (modelValue) => wrapper.setProps({ modelValue }) }
  const wrapper = mount(ChunkedUpload, {
    attachTo: document.body,
    props: { transport, ...listeners, ...props },
  })
  const attributes = (selector, name) => wrapper.findAll(selector).map((found) => found.attributes(name))
  const buttons = () => wrapper.findAll('.chunked-upload__summary button')
  return {
    wrapper,
    attributes,
    mend: () => {
      isMended = true
    },
    add: (...names) => wrapper.vm.add(filesNamed(...names)),
    until: (...statuses) => expect.poll(() => attributes('[data-status]', 'data-status')).toEqual(statuses),
    offered: () => buttons().map((button) => button.text()),
    click: (text) =>
      buttons()
        .find((button) => button.text() === text)
        .trigger('click'),
    hasPicker: () => wrapper.find('.chunked-upload__picker').isVisible(),
  }
}

test('the buttons for all rows come when they would help, and work', async () => {
  const { add, until, offered, click, mend } = field({ multiple: true })
  add('slow-1', 'bad-1')
  await until('uploading', 'error')
  expect(offered()).toEqual([])

  add('slow-2', 'bad-2')
  await until('uploading', 'error', 'uploading', 'error')
  await expect.poll(offered).toEqual(['Pause all', 'Retry all'])
  await click('Pause all')
  await until('paused', 'error', 'paused', 'error')
  mend()
  await click('Retry all')
  await until('paused', 'success', 'paused', 'success')
  await click('Resume all')
  await until('success', 'success', 'success', 'success')
  expect(offered()).toEqual([])
})

test('a long list can show only its failed rows, until there are none', async () => {
  const modelValue = Array.from({ length: 500 }, (_, n) => `/${n}.txt`)
  const { wrapper, add, until, click, mend } = field({ multiple: true, modelValue })
  add('good', 'bad')
  await (await vi.waitFor(() => wrapper.get('[type=checkbox]'), 30_000)).setValue(true)
  await until('error')
  mend()
  await click('Retry all')
  await expect.poll(() => wrapper.text()).toMatch(/0\.txt.*2 of 2 uploaded/)
  expect(wrapper.find('[type=checkbox]').exists()).toBe(false)
})

test('the picker card hides at the limit, for which a failed file does not count', async () => {
  const { wrapper, add, until, hasPicker } = field({ listType: 'picture-card', multiple: true, limit: 2 })
  add('a', 'bad')
  await until('success', 'error')
  expect(hasPicker()).toBe(true)
  add('slow')
  await until('success', 'error', 'uploading')
  expect(hasPicker()).toBe(false)
  await wrapper.get('[title="Cancel slow"]').trigger('click')
  expect(hasPicker()).toBe(true)
})

test('a new avatar takes the place of the old one, which is back if it fails', async () => {
  const { wrapper, add, until, hasPicker } = field({
    listType: 'picture-card',
    valueFormat: 'url',
    modelValue: '/old.png',
  })
  add('slow')
  await until('uploading')
  add('bad')
  await until('success', 'error')
  expect([wrapper.props('modelValue'), hasPicker()]).toEqual(['/old.png', false])
  add('new')
  await until('success')
  expect(wrapper.props('modelValue')).toBe('/new')
})

test('resolve-url is asked once for each stored file, and again for a link that has expired', async () => {
  const log = vi.spyOn(console, 'error').mockImplementation(() => undefined)
  const asked = []
  const resolver =
    () =>
    async ({ id, url, name }) => {
      // A failure is not kept, so the link and the thumbnail may each ask.
      if (name === 'gone.png') throw new Error('No such file')
      const count = asked.push(name)
      return name === 'script.png' ? 'javascript:alert(1)' : `/signed/${id ?? url}${count > 4 ? '?anew' : ''}`
    }
  const modelValue = ['keys/a.png', { id: '7', name: 'b.png' }, 'c.pdf', 'gone.png', 'script.png']
  const { wrapper, attributes } = field({
    listType: 'picture-card',
    multiple: true,
    modelValue,
    resolveUrl: resolver(),
  })
  await expect
    .poll(() => attributes('a', 'href'))
    .toEqual(['/signed/keys/a.png', '/signed/7', '/signed/c.pdf'])
  await expect.poll(() => attributes('img', 'src')).toEqual(['/signed/keys/a.png', '/signed/7'])
  await wrapper.setProps({ resolveUrl: resolver() })
  expect(asked.sort()).toEqual(['a.png', 'b.png', 'c.pdf', 'script.png'])
  expect(String(log.mock.calls)).toContain('No such file')

  await wrapper.get('img').trigger('error')
  await expect.poll(() => attributes('img', 'src')).toEqual(['/signed/keys/a.png?anew', '/signed/7'])
  await wrapper.get('img').trigger('error')
  expect(attributes('img', 'src')).toEqual(['/signed/7'])
  expect(wrapper.emitted('update:modelValue')).toBeUndefined()
})

test.for([undefined, ({ url }) => `/signed${url}`])(
  'cards from a server hydrate without a warning',
  async (resolveUrl) => {
    const complaints = ['warn', 'error'].map((level) => vi.spyOn(console, level))
    const props = {
      action: '/upload',
      listType: 'picture-card',
      multiple: true,
      sortable: true,
      modelValue: ['/a.png', '/b.pdf'],
      resolveUrl,
    }
    const create = () =>
      createSSRApp(() => h(ChunkedUpload, props))
        .provide(ID_INJECTION_KEY, { prefix: 1, current: 0 })
        .provide(ZINDEX_INJECTION_KEY, { current: 0 })
    const page = document.body.appendChild(document.createElement('div'))
    page.innerHTML = await renderToString(create())
    expect(page.querySelectorAll('.is-cards [data-status=success]')).toHaveLength(2)
    expect(page.querySelectorAll('[src], [href]')).toHaveLength(resolveUrl ? 0 : 3)

    const app = create()
    app.mount(page)
    await vi.dynamicImportSettled()
    await expect
      .poll(() => page.querySelector('img')?.getAttribute('src'))
      .toBe(resolveUrl ? '/signed/a.png' : '/a.png')
    app.unmount()
    expect(complaints.flatMap(({ mock }) => mock.calls)).toEqual([])
  },
)
