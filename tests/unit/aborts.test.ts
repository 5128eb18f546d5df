import axios from 'axios'
import axios021 from 'axios-0.21'
import axios027 from 'axios-0.27'
import axios12 from 'axios-1.2'
import { describe, expect, test } from 'vitest'
import { createRequester } from '../../src/core/request'
import { KiB } from '../support/files'
import { fileOf, headless } from '../support/headless'
import { listen, reply, startServer } from '../support/server'

const VERSIONS = { '0.21': axios021, '0.27': axios027, '1.2': axios12, latest: axios }

/** As admin templates make it: a loading mask for each request, and a message for each failure. */
function createApp(version, isHealthy = () => true) {
  const app = { service: VERSIONS[version].create(), masks: 0, messages: [], beforeSend: undefined }
  app.service.interceptors.request.use(async (config) => {
    app.masks++
    await app.beforeSend?.()
    return config
  })
  app.service.interceptors.response.use(
    (response) => {
      app.masks--
      if (!isHealthy(response.data)) app.messages.push('Not our envelope')
      return response
    },
    (error) => {
      app.masks--
      app.messages.push('Failed')
      throw error
    },
  )
  app.expectQuiet = async () => {
    await expect.poll(() => app.masks).toBe(0)
    expect(app.messages).toEqual([])
  }
  return app
}

function requestOf(app, signal, stallTimeout = 30_000) {
  return createRequester()(() => ({ axios: app.service }), { signal, stallTimeout })
}

// In Node, older versions cannot send a Blob.
describe('the app’s instance', () => {
  test.for(['pause', 'cancel', 'unmount'])(
    'hears of no error on %s, and closes its masks',
    async (action) => {
      const app = createApp('latest')
      const server = await startServer()
      server.hold(({ step }) => step === 'chunk')
      const upload = headless({ action: server.action, axios: app.service, chunkSize: 100 * KiB })
      upload.add(fileOf('a.bin', 200 * KiB))
      await expect.poll(() => server.steps('chunk')).not.toEqual([])

      if (action === 'unmount') upload.close()
      else upload.tasks.value[0][action]()
      await app.expectQuiet()
      expect([upload.model.value, server.steps('merge')]).toEqual([[], []])
    },
  )

  test('hears of no error when a cancelled upload is gone from the server already', async () => {
    const app = createApp('latest')
    const server = await startServer()
    server.intercept = (req, res, pass, { step }) => {
      if (step === 'discard') reply(req, res, 404)
      else if (step !== 'chunk') pass()
    }
    const upload = headless({ action: server.action, axios: app.service })
    upload.add(fileOf('a.bin', KiB))
    await expect.poll(() => server.steps('chunk')).not.toEqual([])
    upload.tasks.value[0].cancel()
    await expect.poll(() => server.steps('discard')).toMatchObject([{ status: 404 }])
    await app.expectQuiet()
  })

  test('hears of no error when a group is broken off', async () => {
    const app = createApp('latest')
    const server = await startServer()
    const upload = headless({ action: server.action, axios: app.service })
    server.intercept = (req, res, pass, { step }) => {
      if (step !== 'send') return pass()
      server.intercept = undefined
      upload.clear()
    }
    upload.add(Array.from({ length: 60 }, (_, n) => fileOf(`${n}.bin`, KiB + n)))
    await expect.poll(() => server.steps('send')).not.toEqual([])
    await app.expectQuiet()
  })
})

describe.for(Object.keys(VERSIONS))('an instance of axios %s', (version) => {
  test('that is still in a request interceptor sends nothing after a pause', async () => {
    const app = createApp(version)
    const controller = new AbortController()
    let requests = 0
    const url = await listen(() => {
      requests++
    })
    app.beforeSend = () => controller.abort('paused')
    await expect(requestOf(app, controller.signal)({ url })).rejects.toBe('paused')
    await app.expectQuiet()
    expect(requests).toBe(0)
  })

  test('that checks each body for its own success code is content with a pause', async () => {
    const app = createApp(version, (body) => body.code === 20000)
    const controller = new AbortController()
    const url = await listen((req, res) => {
      if (req.url === '/check') reply(req, res, 200, { code: 20000, data: {} })
      else controller.abort('paused')
    })
    const request = requestOf(app, controller.signal)
    await request({ url: `${url}/check` })
    await expect(request({ url, data: 'chunk' })).rejects.toBe('paused')
    await app.expectQuiet()
  })

  test('hears of no error when a request that it has repeated is aborted', async () => {
    const app = createApp(version)
    app.service.interceptors.response.use((response) =>
      response.data.code === 401 ? app.service(response.config) : response,
    )
    const controller = new AbortController()
    let requests = 0
    const url = await listen((req, res) => {
      requests++
      if (requests === 1) reply(req, res, 200, { code: 401 })
      else controller.abort('paused')
    })
    const request = requestOf(app, controller.signal)
    await expect(request({ url })).rejects.toBe('paused')
    await app.expectQuiet()
  })

  test('still hears of a request that has timed out', async () => {
    const app = createApp(version)
    const url = await listen(() => undefined)
    const request = requestOf(app, new AbortController().signal, 200)
    await expect(request({ url })).rejects.toMatchObject({ code: 'network' })
    await expect.poll(() => [app.masks, app.messages]).toEqual([0, ['Failed']])
  })
})
