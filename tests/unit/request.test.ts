import axios from 'axios'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createRequester } from '../../src/core/request'
import { wasNeverSent } from '../../src/core/request/never-sent'
import { storedFileIn } from '../../src/core/request/stored-file'
import { MiB } from '../../src/core/size'
import { listen, reply } from '../support/server'

/** A server that gives `respond(req)` as `[status, body, headers]`, and a `request` that goes to it. */
async function connect(respond, connection = {}, options = {}, create = createRequester) {
  const seen = []
  const url = await listen((req, res) => {
    seen.push(req)
    reply(req, res, ...respond(req))
  })
  const { signal } = new AbortController()
  const request = create()(() => connection, { signal, stallTimeout: 30_000, ...options })
  return { seen, send: (config) => request({ url, ...config }) }
}
const respondedWith = async (body, ...more) => (await connect(() => [200, body], ...more)).send()
const failure = (sending) => sending.then(() => expect.unreachable(), (error) => error) // prettier-ignore

const html = (level, text) => `<br />\n<b>${level}</b>:  ${text} in <b>/x.php</b> on line <b>3</b><br />\n`
const plain = (level, text) => `\n${level}: ${text} in /x.php on line 3\n`
const NAMED = '{"url":"/a.bin"}'

describe('a response with status 200', () => {
  test.for([
    [{ status: 'ERROR', Message: 'Full' }, 'Full'],
    [{ status: 500 }, '500'],
    [{ Status: false }, 'false'],
    [{ status: -1, id: 0 }, '-1'],
    [{ status: 'fail', data: '/tmp/x is not writable' }, 'not writable'],
    [{ errno: 1 }, 'errno'],
    [{ errcode: 7, errmsg: 'Full' }, 'Full'],
    [{ error_code: '7', error_msg: 'Full' }, 'Full'],
    [{ Code: 500, Msg: 'Full' }, 'Full'],
    [{ ok: false }, 'ok'],
    [{ code: 0, State: 'FAILED' }, 'FAILED'],
    [{ success: true, result: 'error' }, 'result'],
    [{ err: true }, 'err'],
    ['{ "status_code" : 404 }', '404'],
    [{ success: 0 }, 'success'],
    [{ success: 'false' }, 'success'],
    [{ IsSuccess: 'False' }, 'IsSuccess'],
    [{ Error: { Message: 'Full' } }, 'Full'],
    [{ errors: ['Full'] }, 'Full'],
    [{ files: [{ error: 'Too big' }] }, 'Too big'],
    [[{ error: 'Too big' }], 'Too big'],
    [{ success: false, url: '/help' }, 'success'],
    ['\uFEFF\uFEFF{"code":500,"msg":"Full"}', 'Full'],
    [JSON.stringify('{"code":500,"msg":"Full"}'), 'Full'],
    [
      '<b>Warning</b>:  move_uploaded_file(): Unable to move',
      'Warning: move_uploaded_file(): Unable to move',
    ],
    ['Fatal error', 'Fatal error'],
    [plain('Warning', 'Undefined array key "file"'), 'Undefined array key "file" in /x.php on line 3'],
    [plain('PHP Parse error', 'syntax error'), 'syntax error'],
    [html('Fatal error', 'Uncaught Error: No\nStack trace:\n#0 {main}\n  thrown'), 'Uncaught Error: No'],
    [html('Warning', 'Undefined array key &quot;file&quot;') + '{"code":0}', 'key "file"'],
    [html('Warning', 'move_uploaded_file(/a.bin): Failed to open stream') + NAMED, 'Failed to open'],
    [plain('Notice', 'fwrite(): Write of 8192 bytes failed with errno=28') + NAMED, 'errno=28'],
    [html('Deprecated', 'Old') + '{"code":500,"msg":"Full"}', 'Full'],
  ])('fails: %j', async ([body, text]) => {
    expect(await failure(respondedWith(body))).toMatchObject({
      code: 'server',
      message: expect.stringContaining(text),
      cause: { status: 200 },
    })
  })

  test.for([
    [''],
    ['OK'],
    ['Warning: a file of that name was replaced'],
    [[]],
    [{ status: 0 }],
    [{ status: 1 }],
    [{ status: 200 }],
    [{ status: 'pending' }],
    [{ data: { status: 3 } }],
    [{ Code: 'OK', errno: 0, errors: [], err: null, Error: '' }],
    [{ msg: plain('Warning', 'Quoted') }],
    [{ status: 500, id: 7 }],
    [{ errno: 1, data: { url: '/a.bin' } }],
    [{ Code: 1, Data: { Url: '/a b.bin' } }],
    [{ files: [{ url: '/a.bin', error: 'No thumbnail' }] }],
    [html('Notice', 'Undefined index: x') + '{"code":0}'],
  ])('succeeds: %j', async ([body]) => {
    expect((await respondedWith(body)).status).toBe(200)
  })

  test.for([
    html('Deprecated', 'fopen(): Passing null') + NAMED,
    plain('Notice', 'Undefined index: x') + NAMED,
    html('Warning', 'mkdir(): File exists') + NAMED,
    NAMED + plain('Warning', 'Undefined variable $x'),
    plain('Deprecated', 'Old') + '/a.bin',
    `\uFEFF\uFEFF${NAMED}`,
    JSON.stringify('{"code":1,"data":{"url":"/a.bin"}}'),
  ])('names its file: %j', async (body) => {
    expect(storedFileIn((await respondedWith(body)).data).url).toBe('/a.bin')
  })

  test('may say no to a check', async () => {
    expect((await respondedWith({ status: false }, {}, { isCheck: true })).data).toEqual({ status: false })
  })

  test('is judged by is-success alone, unless PHP lost bytes', async () => {
    const app = { isSuccess: (body) => body.errno === 1 }
    expect((await respondedWith(html('Warning', 'Undefined') + '{"errno":1}', app)).data).toEqual({
      errno: 1,
    })
    await expect(respondedWith(html('Warning', 'rename(a,b): Denied') + '{"errno":1}', app)).rejects.toThrow(
      'Denied',
    )
  })

  test('with code 1 is refused, and the console names is-success once', async () => {
    vi.resetModules()
    const fresh = await import('../../src/core/request')
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined)
    onTestFinished(() => warn.mockRestore())
    for (let count = 0; count < 2; count++) {
      const sending = respondedWith({ code: 1, data: { url: '/a' } }, {}, {}, fresh.createRequester)
      expect((await failure(sending)).code).toBe('server')
    }
    expect(warn.mock.calls).toEqual([[expect.stringContaining('is-success')]])
  })

  test('names both of PHP’s limits where it can tell', async () => {
    const BOTH = /upload_max_filesize, post_max_size/
    const startup = 'PHP Request Startup: POST Content-Length of 9 bytes exceeds the limit of 8 bytes'
    await expect(respondedWith(html('Warning', startup) + NAMED)).rejects.toThrow(BOTH)
    const { send } = await connect(() => [200, { error: 'No file' }, { 'X-Powered-By': 'PHP/8.2' }])
    expect((await failure(send({ data: new Uint8Array(3 * MiB) }))).message).toMatch(BOTH)
    expect((await failure(send({ data: new Uint8Array(MiB) }))).message).toBe('No file')
  })
})

describe('the app’s settings', () => {
  const refusing = (refuse) => {
    const instance = axios.create()
    instance.interceptors.request.use(refuse)
    return instance
  }
  const throwing = () => {
    throw new Error('Not now')
  }

  test.for([
    ['headers', { headers: throwing }, 'server'],
    ['data', { data: () => Promise.reject('Not now') }, 'server'],
    ['an interceptor', { axios: refusing(throwing) }, 'refused'],
    ['an envelope', { axios: refusing(() => Promise.reject({ msg: 'Not now' })) }, 'refused'],
  ])('can stop a request from being sent: %s', async ([, app, code]) => {
    const { send, seen } = await connect(() => [200], app)
    const error = await failure(send())
    expect([error.code, error.message, wasNeverSent(error), seen]).toEqual([code, 'Not now', true, []])
  })

  test('a request that broke off, or is refused at its second sending, may have been sent', async () => {
    const broken = await connect((req) => {
      req.destroy()
      return [200]
    })
    const lost = await failure(broken.send())
    expect([lost.code, wasNeverSent(lost)]).toEqual(['network', false])

    const app = {
      onUnauthorized() {
        app.headers = throwing
      },
    }
    const error = await failure((await connect(() => [401], app)).send())
    expect([error.message, wasNeverSent(error)]).toEqual(['Not now', false])
  })

  test('headers and data are read again after on-unauthorized', async () => {
    let token = 'old'
    const app = {
      headers: () => ({ token }),
      data: () => ({ token }),
      onUnauthorized() {
        token = 'new'
      },
    }
    const { send, seen } = await connect((req) => [req.headers.token === 'new' ? 200 : 401], app)
    await send()
    expect(seen.map(({ url, headers }) => `${url} ${headers.token}`)).toEqual([
      '/?token=old old',
      '/?token=new new',
    ])
  })

  test('request-config never reaches an external request', async () => {
    const { send, seen } = await connect(() => [200], {
      requestConfig: { headers: { secret: 'a' }, params: { secret: 'a' } },
    })
    await send({ external: true })
    await send()
    expect(seen.map(({ url, headers }) => [url, headers.secret])).toEqual([
      ['/', undefined],
      ['/?secret=a', 'a'],
    ])
  })
})
