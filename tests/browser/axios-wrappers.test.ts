import { describe, expect } from 'vitest'
import { startSimpleUploader } from '../support/back-ends/simple-uploader'
import { test } from '../support/browser'
import { KiB, makeFile, MiB } from '../support/files'
import { reply, startServer } from '../support/server'

describe.for(['0.21', '0.27', '1.2', 'latest'])('a wrapper on axios %s', (version) => {
  const tags = version === 'latest' ? [] : ['slow']

  /** `habit(service, axios, seen, arg)` runs in the page, and may return props. `seen` is a list for it to note things in. */
  async function start(open, habit, { server, props, arg } = {}) {
    const mountWith = async ({ version, habit, props, arg }) => {
      const axios = await window.loadAxios(version)
      const service = axios.create({ headers: { 'Content-Type': 'application/json' } })
      window.seen = []
      const own = window.eval(habit)(service, axios, window.seen, arg)
      const transport = props?.multipart && window.lib.simpleUploaderTransport(props.multipart)
      window.mount({ axios: service, chunkSize: '100KB', transport, ...props, multipart: undefined, ...own })
    }
    const app = await open(mountWith, { server, arg: { version, habit: String(habit), props, arg } })
    return Object.assign(app, { seen: () => app.page.evaluate(() => window.seen) })
  }
  const multipart = async () => ({
    server: await startSimpleUploader({ needMerge: true }),
    props: { multipart: { url: '/upload', mergeUrl: '/merge' } },
  })
  async function upload(app, size = 300 * KiB) {
    const file = makeFile('a.bin', size)
    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
  }

  test('sends its headers, the prop’s and those of request-config, each once', async ({ open }) => {
    const app = await start(open, (service) => {
      Object.assign(service.defaults.headers.common, { 'X-Common': 'instance', 'X-Both': 'instance' })
      service.interceptors.request.use((config) => {
        config.headers['X-Token'] = 'token'
        return config
      })
      return {
        headers: () => ({ 'x-both': 'prop' }),
        requestConfig: { headers: { 'X-BOTH': 'config', 'X-Extra': 1, flag: false }, params: { tenant: 7 } },
      }
    })
    await upload(app)
    const sent = app.server.requests.filter(({ step }) => step !== 'file')
    for (const { headers, url } of sent) {
      expect(headers).toMatchObject({ 'x-common': 'instance', 'x-both': 'prop', 'x-token': 'token' })
      expect([headers['x-extra'], headers.flag, /tenant=7/.test(url)]).toEqual(['1', undefined, true])
    }
  })

  test(
    'shows toasts for healthy chunks and retries, unless only its request interceptors run',
    { tags },
    async ({ open }) => {
      const app = await start(open, (service, _axios, seen) => {
        service.interceptors.request.use((config) => {
          config.headers['X-User'] = 'bob'
          return config
        })
        const toast = (text) => {
          seen.push(text)
          return Promise.reject(new Error(text))
        }
        service.interceptors.response.use(
          ({ data }) => (data.code === 0 ? data : toast('Not our envelope')),
          () => toast('Failed'),
        )
        window.service = service
        return { interceptors: 'request' }
      })
      let failures = 1
      app.server.intercept = (req, res, pass, { step }) => {
        if (step !== 'chunk' || failures === 0) return pass()
        failures--
        return reply(req, res, 502)
      }
      await upload(app)
      expect(await app.seen()).toEqual([])
      expect(app.server.steps('merge')[0].headers['x-user']).toBe('bob')

      await app.page.evaluate(() => window.service.get('/nothing').catch(() => undefined))
      expect(await app.seen(), 'the app’s own requests keep theirs').toEqual(['Failed'])
      await app.page.evaluate(() => {
        window.state.props.interceptors = 'all'
      })
      await app.pick(makeFile('b.bin', KiB))
      await expect.poll(app.seen).toContain('Not our envelope')
    },
  )

  test(
    'reads its flag for no mask in request-config, which cannot break the request',
    { tags },
    async ({ open }) => {
      const app = await start(open, (service, _axios, seen) => {
        service.interceptors.request.use((config) => {
          seen.push(config.loading ?? 'mask')
          return config
        })
        const harmful = { method: 'GET', url: '/else', data: 'x', timeout: 1, responseType: 'blob' }
        const transforms = { transformRequest: () => 'x', transformResponse: () => 'x' }
        const more = { signal: AbortSignal.abort(), validateStatus: () => false, form: { a: 1 } }
        return { requestConfig: { loading: false, ...harmful, ...transforms, ...more } }
      })
      await upload(app)
      expect(new Set(await app.seen())).toEqual(new Set([false]))
    },
  )

  test('with its own signal and cancel token still pauses and cancels', { tags }, async ({ open }) => {
    const app = await start(open, (service, axios) => {
      service.interceptors.request.use((config) =>
        Object.assign(config, {
          signal: new AbortController().signal,
          cancelToken: axios.CancelToken.source().token,
        }),
      )
    })
    let held = 0
    app.server.intercept = (req, res, pass, { step }) => {
      if (step !== 'chunk') return pass()
      held++
      req.resume()
      res.on('close', () => {
        held--
      })
    }
    await app.pick(makeFile('a.bin', 50 * KiB))
    for (const button of ['Pause', 'Resume', 'Cancel']) {
      await expect.poll(() => held).toBe(button === 'Resume' ? 0 : 1)
      await app.click(button)
    }
    await expect.poll(() => held).toBe(0)
  })

  test(
    'that cancels the earlier of two like requests lets parallel chunks through',
    { tags },
    async ({ open }) => {
      const habit = (service, axios) => {
        const pending = {}
        service.interceptors.request.use((config) => {
          pending[config.url]?.cancel()
          pending[config.url] = axios.CancelToken.source()
          return { ...config, cancelToken: pending[config.url].token }
        })
        return { retries: 0 }
      }
      await upload(await start(open, habit, await multipart()), 600 * KiB)
    },
  )

  test('refuses a repeated POST in its own words, unless it gets its flag', { tags }, async ({ open }) => {
    const habit = (service) => {
      let last
      service.interceptors.request.use((config) => {
        if (config.method !== 'post' || config.headers.repeatSubmit === false) return config
        const key = config.url + JSON.stringify(config.data)
        if (last === key) return Promise.reject(new Error('Do not submit twice'))
        last = key
        return config
      })
    }
    const app = await start(open, habit, await multipart())
    const file = makeFile('a.bin', 300 * KiB)
    await app.pick(file)
    expect(await app.failed()).toMatchObject({
      code: 'refused',
      message: expect.stringContaining('(Do not submit twice)'),
    })
    await app.page.evaluate(() => {
      window.state.props.requestConfig = { headers: { repeatSubmit: false } }
    })
    await app.click('Retry')
    await app.until('success')
    await app.expectStored(await app.model(), file)
  })

  test.for(['native', 'multipart'])(
    'renews its token and replays each %s request',
    { tags },
    async (kind, { open }) => {
      const habit = (service) => {
        service.interceptors.request.use((config) => {
          const isForm = config.headers['Content-Type'] === 'application/x-www-form-urlencoded'
          return isForm && typeof config.data === 'object' ? { ...config, data: '' } : config
        })
        const replay = (config) => {
          config.headers['X-Token'] = 'new'
          return service(config)
        }
        service.interceptors.response.use(
          (response) => (response.data.code === 401 ? replay(response.config) : response.data),
          (error) => (error.response?.status === 401 ? replay(error.config) : Promise.reject(error)),
        )
        return { retries: 0 }
      }
      const given = kind === 'native' ? { server: await startServer() } : await multipart()
      given.server.intercept =
        kind === 'native'
          ? (req, res, pass, { step }) =>
              step === 'file' || req.headers['x-token'] ? pass() : reply(req, res, 401)
          : (call, pass) => (call.headers['x-token'] ? pass() : { code: 401 })
      await upload(await start(open, habit, given))
    },
  )

  test('that sets baseURL in an interceptor gives a link that works', { tags }, async ({ open }) => {
    const app = await start(open, (service) => {
      service.interceptors.request.use((config) => ({ ...config, baseURL: '/api' }))
      return { action: '/upload' }
    })
    await upload(app)
    expect((await app.model()).url).toMatch(/^\/api\/upload\/files\//)
  })

  test('shows progress within a chunk, also with the fetch adapter', { tags }, async ({ open }) => {
    const app = await start(open, (service, axios) => {
      if (Array.isArray(axios.defaults.adapter)) service.defaults.adapter = 'fetch'
      return { chunkSize: '2MB' }
    })
    const session = await app.page.context().newCDPSession(app.page)
    const link = { offline: false, latency: 0, downloadThroughput: -1, uploadThroughput: MiB }
    await session.send('Network.emulateNetworkConditions', link)
    await upload(app, 1.5 * MiB)
    expect(app.server.steps('chunk')).toHaveLength(1)
    expect((await app.events('progress')).some(({ loaded }) => loaded > 0 && loaded < 1.4 * MiB)).toBe(true)
  })

  test.for(['defaults', 'interceptor'])(
    'keeps an adapter of its own from its %s',
    { tags },
    async (from, { open }) => {
      const habit = (service, axios, seen, from) => {
        const adapter = async (config) => {
          seen.push(config.method)
          const headers = config.headers.toJSON?.() ?? config.headers
          const answer = await fetch(axios.getUri(config), {
            method: config.method,
            headers,
            body: config.data,
          })
          return { status: answer.status, headers: {}, data: await answer.text(), config }
        }
        if (from === 'defaults') service.defaults.adapter = adapter
        else service.interceptors.request.use((config) => ({ ...config, adapter }))
      }
      const app = await start(open, habit, { arg: from })
      await upload(app, KiB)
      expect(await app.seen()).toHaveLength(app.server.requests.length - 1)
    },
  )
})
