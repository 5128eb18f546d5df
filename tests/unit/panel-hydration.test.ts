// @vitest-environment happy-dom
import { createUploadManager, UploadPanel } from 'element-plus-chunked-upload'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createSSRApp, h } from 'vue'
import { renderToString } from 'vue/server-renderer'

test('the panel renders nothing on a server, and hydrates without a warning though it has a file', async () => {
  const complaints = [vi.spyOn(console, 'warn'), vi.spyOn(console, 'error')]
  onTestFinished(() => vi.restoreAllMocks())
  function create() {
    const uploads = createUploadManager({ action: '/api/upload', autoUpload: false })
    const app = createSSRApp(() => h('main', h(UploadPanel, { class: 'mine' }))).use(uploads)
    uploads.add(new File(['a'], 'a.txt'))
    return app
  }

  const context = {}
  const page = document.body.appendChild(document.createElement('div'))
  page.innerHTML = await renderToString(create(), context)
  expect(page.innerHTML).toMatch(/^<main><!--[^>]*--><\/main>$/)
  expect(context.teleports).toBeUndefined()

  const app = create()
  app.mount(page)
  await expect
    .poll(() => document.querySelector('.chunked-upload-panel.mine')?.textContent)
    .toContain('a.txt')
  app.unmount()
  expect(document.querySelector('[class*=chunked-upload]')).toBeNull()
  expect(complaints.flatMap(({ mock }) => mock.calls)).toEqual([])
})
