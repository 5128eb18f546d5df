// @vitest-environment happy-dom
import { flushPromises, mount } from '@vue/test-utils'
import { ChunkedUpload } from 'element-plus-chunked-upload'
import { expect, onTestFinished, test, vi } from 'vitest'

function cards(props) {
  const wrapper = mount(ChunkedUpload, {
    attachTo: document.body,
    props: { action: '/upload', listType: 'picture-card', multiple: true, ...props },
  })
  onTestFinished(() => wrapper.unmount())
  return wrapper
}

test.for([
  ['a.DOCX', '', 'document'],
  ['a', 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet', 'sheet'],
  ['a.csv', 'application/octet-stream', 'sheet'],
  ['a', 'application/pdf', 'pdf'],
  ['a.tar.gz', '', 'archive'],
  ['a', 'application/x-zip-compressed', 'archive'],
  ['voice.webm', 'audio/webm;codecs=opus', 'audio'],
  ['a.mkv', '', 'video'],
  ['ann.lee@example.com.png', '', 'picture'],
  ['a.jpg.exe', '', 'other'],
  ['a.dwg', 'image/vnd.dwg', 'other'],
])('%s of type "%s" has the icon for %s', ([name, type, kind]) => {
  const wrapper = cards({ modelValue: [{ id: '1', name, type }] })
  expect(wrapper.get('[data-kind]').attributes('data-kind')).toBe(kind)
})

/** Shows a stored picture, and previews it. Gives the URLs in use. */
async function urlsUsed(resolveUrl) {
  const wrapper = cards({ modelValue: ['a.png'], resolveUrl })
  await flushPromises()
  const thumbnail = wrapper.get('img').attributes('src')
  const link = wrapper.get('a').attributes('href')
  await wrapper.get('button.chunked-upload__thumbnail').trigger('click')
  await vi.dynamicImportSettled()
  await flushPromises()
  const preview = document.querySelector('[role=dialog] img').getAttribute('src')
  return { thumbnail, link, preview }
}

test.for(['/', 'blob:'])(
  'resolve-url is asked for each purpose, with URLs that start with %s',
  async (start) => {
    expect(await urlsUsed((_file, purpose) => start + purpose)).toEqual({
      thumbnail: `${start}thumbnail`,
      link: `${start}download`,
      preview: `${start}preview`,
    })
  },
)

test.for([
  ['a default value', (_file, purpose = 'download') => `blob:${purpose}`],
  ['a wrapper', (...given) => `blob:${given[1]}`],
])("behind %s, the purpose never gets a thumbnail's URL used for more", async ([, resolveUrl]) => {
  const whole = 'blob:download'
  expect(await urlsUsed(resolveUrl)).toEqual({ thumbnail: whole, link: whole, preview: whole })
})

test('a resolve-url of one parameter is called once for the row, and once for the preview', async () => {
  let calls = 0
  const urls = await urlsUsed(({ url }) => {
    calls++
    return `/${url}?${calls}`
  })
  expect(urls).toEqual({ thumbnail: '/a.png?1', link: '/a.png?1', preview: '/a.png?2' })
})
