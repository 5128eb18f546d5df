import { hashSubmission } from 'element-plus-chunked-upload/server'
import { text } from 'node:stream/consumers'
import { expect } from 'vitest'
import { test } from '../support/browser'
import { md5 } from '../support/files'
import { reply, startServer } from '../support/server'

/** Runs in the page. */
function addFrame() {
  window.frame = document.body.appendChild(document.createElement('iframe'))
  window.other = window.frame.contentWindow
}

test.for(['is there', 'has been removed'])(
  'files from another frame are hashed and compared when that frame %s',
  async (state, { open }) => {
    const app = await open(addFrame)
    const results = await app.page.evaluate(async (state) => {
      const { lib, other, frame } = window
      const content = 'text'.repeat(500_000)
      const file = new other.File([content], 'a.txt')
      const blob = new other.Blob([content])
      if (state === 'has been removed') frame.remove()
      const results = Promise.all([
        lib.hashFile(file),
        lib.sameContent(file, blob),
        lib.hashSubmission({ files: { essay: blob } }),
      ])
      return Promise.race([results, new Promise((resolve) => setTimeout(resolve, 20_000, 'hangs'))])
    }, state)
    const hash = md5('text'.repeat(500_000))
    const submission = await hashSubmission({ files: { essay: { hash } } })
    expect(results).toEqual([hash, true, submission])
  },
)

test('headers, fields and bodies from another frame are sent like the page’s own', async ({ open }) => {
  const server = await startServer()
  const received = {}
  server.intercept = async (req, res) => {
    const url = new URL(req.url, server.url)
    received[url.pathname] = { query: url.search, token: req.headers.token, body: await text(req) }
    await reply(req, res, 200, {})
  }
  const app = await open(addFrame, { server })
  await app.page.evaluate(() => {
    const { lib, other, mount } = window
    const transport = lib.defineTransport({
      async sendChunk({ request }) {
        const formData = new other.FormData()
        formData.append('file', new other.File(['content'], 'b.txt'))
        await request({ url: '/form-data', data: formData })
        await request({ url: '/form', form: { file: new other.Blob(['content']) } })
        await request({ url: '/encoded', data: new other.URLSearchParams('a=1') })
        await request({ url: '/query', params: new other.URLSearchParams('a=1') })
        await request({ url: '/blob', data: new other.Blob(['content']) })
        await request({ url: '/buffer', data: new other.TextEncoder().encode('content').buffer })
        return { url: '/stored' }
      },
    })
    mount({
      transport,
      headers: () => new other.Headers({ token: 'secret' }),
      data: () => ({ at: new other.Date(0) }),
    })
  })
  await app.pick({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('a') })
  await app.uploaded()

  const fields = 'at=1970-01-01T00%3A00%3A00.000Z&a=1'
  const multipart = expect.stringMatching(/\n1970-01-01T00:00:00.000Z\r.*filename=.*\ncontent\r/s)
  expect(received).toMatchObject({
    '/form-data': { body: multipart, token: 'secret' },
    '/form': { body: multipart },
    '/encoded': { body: fields },
    '/query': { query: `?${fields}` },
    '/blob': { body: 'content' },
    '/buffer': { body: 'content' },
  })
})

test('an error from another frame stays the cause', async ({ open }) => {
  const app = await open(addFrame)
  await app.page.evaluate(() => {
    window.thrown = new window.other.Error('No token')
    window.mount({
      headers: () => Promise.reject(window.thrown),
      onError(error) {
        window.cause = error.cause
      },
    })
  })
  await app.pick({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('a') })
  await app.until('error')
  expect(await app.page.evaluate(() => window.cause === window.thrown)).toBe(true)
})
