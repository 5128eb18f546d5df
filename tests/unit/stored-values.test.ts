import { singleRequestTransport } from 'element-plus-chunked-upload'
import { expect, test } from 'vitest'
import { ref } from 'vue'
import { startBackEnd, status } from '../support/back-ends/back-end'
import { fileOf, headless } from '../support/headless'

const JOINED = { action: '/unused', valueFormat: 'url' }
const urlsIn = (upload) => upload.tasks.value.map(({ result }) => result.url)

async function start(respond, props) {
  const server = await startBackEnd({ 'POST /upload': respond })
  const removed = []
  const transport = singleRequestTransport({ url: `${server.url}/upload` })
  const upload = headless({ transport, onRemove: ({ url }) => removed.push(url), ...props })
  async function take(file) {
    upload.add(file)
    await upload.submit()
  }
  return Object.assign(upload, { origin: server.url, removed, take })
}

test.for([
  [',', 'a.jpg?process=resize,w_200'],
  [
    ',',
    'https://oss.invalid/a.jpg?x-oss-process=image/auto-orient,1/resize,m_fill,limit_0/quality,Q_90/format,webp',
  ],
  [',', '/a.jpg?x-oss-process=image/resize,w_200&Expires=1&Signature=a.b/c='],
  [',', '/a.mp4?x-oss-process=video/snapshot,t_7000,f_jpg,ar_auto'],
  [',', '/a.jpg?auto=format,compress&rect=0,0,10,10'],
  [',', 'https://cdn.invalid/image/upload/w_200,dpr_2.0,c_fill/e_blur:9,q_auto/v1/a.jpg'],
  [',', '/cdn-cgi/image/width=80,fit=cover/a.jpg'],
  [',', '/a.jpg@w_200,h_100'],
  [',', 'data:image/jpeg;base64,/9j/4AAQ=='],
  [',', 'data:text/plain,one,two'],
  [';', 'data:image/png;charset=utf-8;base64,iVBOR'],
  ['|', '/a.jpg?imageView2/1/w/200|watermark/2/text/YQ==|imageslim'],
])('with "%s", %s is one file, and comes back unchanged', ([separator, url]) => {
  const urls = [url, 'b.pdf', url, '/files/c', 'last']
  const upload = headless({ ...JOINED, separator, modelValue: ref(urls.join(separator)) })
  expect(urlsIn(upload)).toEqual(urls)
  upload.tasks.value[4].cancel()
  expect(upload.model.value).toBe(urls.slice(0, 4).join(separator))
})

test.for([
  'a.pdf?v=1,b.pdf',
  'a.pdf?v=1,b_1.pdf,c.pdf?v=1,R&D.pdf,d.pdf?v=1,e.pdf#page=2',
  'a.jpg?x=1,/files/b,files/c',
  '1,2,a_1,b_2,u_1/f_1,u_1/f_2',
  'a.jpg?x=1,42,b.jpg?x=1,abc,c.jpg?x=1,file_7',
  'a.jpg?x-oss-process=style/small,42',
  'get?id=1,get?id=2',
  '/up/a_1.jpg,b_2.jpg',
  'a.pdf?v=1,b_1.7z,c.pdf?v=1,a=b.pdf,d.pdf?v=1,b_1,/f?id=1,id=2',
  'a.jpg?x-oss-process=image/resize&v=1,b_1.7z,a.jpg?x-oss-process=style/small,file_7',
  '/f/img_1,img_2.png,/f/a_1,b_2,/f/a_1,b_2.png,c_3/d.png,/f/img_1,img_2/a.png',
  'https://a.invalid/x_1,https://a.invalid/y?z=1,//a.invalid/z',
])('%s is split at each comma', (text) => {
  expect(urlsIn(headless({ ...JOINED, separator: ',', modelValue: ref(text) }))).toEqual(text.split(','))
})

test('a data: URL from the server keeps its comma', async () => {
  const url = 'data:image/png;base64,iVBOR'
  const upload = await start(() => ({ url }), { valueFormat: 'url', separator: ',', modelValue: ref('/a') })
  await upload.take(fileOf('a', 1))
  expect([upload.model.value, urlsIn(upload)]).toEqual([`/a,${url}`, ['/a', url]])
})

test.for([
  ['/me.png', []],
  ['/me.png?Expires=2&Signature=b', []],
  ['/other.png', ['/me.png']],
])('an avatar is replaced by %s', async ([url, removed]) => {
  const upload = await start(() => ({ url }), {
    multiple: false,
    valueFormat: 'url',
    modelValue: ref('/me.png'),
  })
  await upload.take(fileOf('new.png', 1))
  expect([upload.model.value, upload.removed]).toEqual([upload.origin + url, removed])
})

test('in a list, remove comes only when the last entry with a URL has left', async () => {
  const upload = await start(() => ({ url: '/same' }))
  await upload.take(fileOf('a', 1))
  await upload.take(fileOf('a', 2))
  await upload.take(fileOf('b', 3))
  upload.tasks.value[0].cancel()
  expect([upload.model.value.length, upload.removed]).toEqual([1, []])
  upload.tasks.value[0].cancel()
  expect(upload.removed).toEqual([`${upload.origin}/same`])
})

test.for([
  [{ code: 500, msg: 'Wrong columns' }, 'server', 'The server refused a (Wrong columns)'],
  [status(400, { message: 'Wrong columns' }), 'server', 'The server refused a (Wrong columns)'],
  [status(413, { message: 'Up to 1 MB' }), 'too-large', 'a is too large for the server (Up to 1 MB)'],
])(
  'a refused single request gives the reason, and names no chunk (%#)',
  async ([response, code, message]) => {
    const upload = await start(() => response)
    await upload.take(fileOf('a', 1))
    expect(upload.errors).toMatchObject([{ code, message }])
  },
)

test('readonly takes and removes nothing, and follows v-model', async () => {
  const readonly = ref(true)
  const upload = await start(() => ({ url: '/new' }), {
    readonly,
    valueFormat: 'url',
    modelValue: ref(['/a']),
  })
  await upload.take(fileOf('a', 1))
  upload.tasks.value[0].cancel()
  expect([upload.model.value, upload.removed]).toEqual([['/a'], []])
  upload.model.value = ['/b']
  expect(urlsIn(upload)).toEqual(['/b'])
  readonly.value = false
  await upload.take(fileOf('a', 1))
  expect(upload.model.value).toEqual(['/b', `${upload.origin}/new`])
})
