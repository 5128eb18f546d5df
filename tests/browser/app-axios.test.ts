import { describe, expect } from 'vitest'
import { startSimpleUploader } from '../support/back-ends/simple-uploader'
import { test } from '../support/browser'
import { KiB, makeFile } from '../support/files'
import { reply, startServer } from '../support/server'

const TIMEOUT_MS = 50

/** Runs in the page: an instance as admin templates make it. */
function mountWithInstance({ multipart, timeout }) {
  const { axios, lib, mount } = window
  let token = 'first'
  const service = axios.create({
    baseURL: multipart ? location.origin : '/api',
    timeout,
    headers: { 'Content-Type': 'application/json;charset=utf-8' },
  })
  service.interceptors.request.use((config) => {
    config.headers.Authorization = `Bearer ${token}`
    return config
  })
  service.interceptors.response.use(
    ({ data }) => (data.code === 200 ? data.data : Promise.reject(new Error(data.msg ?? 'Error'))),
    () => Promise.reject('The interface is down'),
  )
  mount({
    axios: service,
    chunkSize: '100KB',
    onUnauthorized: () => {
      token = 'second'
    },
    ...(multipart
      ? { transport: lib.simpleUploaderTransport({ url: 'upload', mergeUrl: 'merge' }) }
      : { action: '/upload' }),
  })
}

// `answer(decide)` has the server ask `decide(headers)` first, which may give a body to answer with instead.
const BACK_ENDS = {
  async native() {
    const server = await startServer()
    const answer = (decide) => {
      server.intercept = async (req, res, pass, { step }) => {
        const body = step !== 'file' && (await decide(req.headers))
        return body ? reply(req, res, 200, body) : pass()
      }
    }
    return { server, answer }
  },
  async multipart() {
    const server = await startSimpleUploader({ needMerge: true })
    const answer = (decide) => {
      server.intercept = async (call, pass) => (await decide(call.headers)) || pass()
    }
    return { server, answer }
  },
}

describe.for(Object.keys(BACK_ENDS))('the app’s axios instance with a %s transport', (kind) => {
  async function start(open, decide) {
    const { server, answer } = await BACK_ENDS[kind]()
    answer(decide)
    return open(mountWithInstance, { server, arg: { multipart: kind === 'multipart', timeout: TIMEOUT_MS } })
  }

  test('lends its base URL and token, but not its timeout, content type or view of the answer', async ({
    open,
  }) => {
    const tokens = []
    const app = await start(open, async ({ authorization }) => {
      tokens.push(authorization)
      await new Promise((resolve) => setTimeout(resolve, 3 * TIMEOUT_MS))
    })
    const file = makeFile('a.bin', 200 * KiB)
    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect(tokens).toEqual(Array(4).fill('Bearer first'))
  })

  test('sends a renewed token after { code: 401 }', async ({ open }) => {
    const app = await start(open, ({ authorization }) => authorization !== 'Bearer second' && { code: 401 })
    const file = makeFile('a.bin', 200 * KiB)
    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
  })

  test('does not hide what the server said by rejecting', async ({ open }) => {
    const app = await start(open, () => ({ code: 500, msg: '配额不足' }))
    await app.pick(makeFile('a.bin', KiB))
    expect((await app.failed()).message).toBe('The server could not check a.bin (配额不足)')
  })
})
