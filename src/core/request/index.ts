import axios, { type AxiosRequestConfig } from 'axios'
import { abortable } from '../abort'
import { messageOf, UploadError } from '../error'
import { nextMacrotask } from '../next-macrotask'
import { withAppSettings } from './app-settings'
import { exchange, type ExchangeOptions } from './exchange'
import { contentTypeIn } from './headers'
import { inspectResponse, type Inspection } from './inspect'
import { judge } from './judge'
import { wasNeverSent } from './never-sent'
import { limiterOf } from './origin-limit'
import { rememberSuccess } from './placeholder'
import { isExpiredToken, isOk } from './response'
import { createRefreshLookup, type TokenRefresh } from './token-refresh'
import type { Client, Connection, TransportRequest, TransportRequestConfig, TransportResponse } from './types'
import { absoluteUrl, bareClient } from './wire'

const defaultClient = /* @__PURE__ */ new axios.Axios({
  headers: { Accept: 'application/json, text/plain, */*' },
  xsrfCookieName: 'XSRF-TOKEN',
  xsrfHeaderName: 'X-XSRF-TOKEN',
})

export type RequestOptions = Omit<ExchangeOptions, 'contentType' | 'interceptors' | 'maySend'> & {
  /** True for a transport's `check`, whose response may say "not here" with the likes of `{ status: false }`. */
  isCheck?: boolean
  onResponse?(response: TransportResponse): void
}

/** Makes the `request` for one step of a transport. */
export type Requester = (connection: () => Connection, options: RequestOptions) => TransportRequest

export function createRequester(): Requester {
  const refreshFor = createRefreshLookup()

  return (connection, options) => async (config) => {
    // A third party gets none of the app's settings.
    const currentSettings = (): Connection =>
      config.external ? { maySend: connection().maySend } : connection()
    const app = currentSettings()
    const client = clientOf(app, config)
    const refresh = refreshFor(app.onUnauthorized)
    const inspection = await sendAuthorized({ config, options, app, currentSettings, client, refresh })

    const { response } = inspection
    options.onResponse?.(response)
    judge(inspection, {
      isSuccess: app.isSuccess,
      isCheck: options.isCheck,
      validateStatus: config.validateStatus,
      isExternal: config.external,
    })
    const saysNotHere = !isOk(response.status) || (options.isCheck && inspection.looksFailed)
    if (app.axios && !saysNotHere) rememberSuccess(client, response.data)
    return response
  }
}

/** One call of `request`. */
interface Call {
  config: TransportRequestConfig
  options: RequestOptions
  /** The app's settings at the time of the call. */
  app: Connection
  /** The same as they are now. Headers and data are read again for each attempt. */
  currentSettings(): Connection
  client: Client
  refresh: TokenRefresh
}

interface Attempt {
  inspection: Inspection
  /** Of the token that was sent. */
  generation: number
}

function clientOf(app: Connection, config: TransportRequestConfig): Client {
  if (app.axios) return app.axios
  return config.external ? bareClient : defaultClient
}

/** Sends the request, and once more with a new token if the old one has expired. */
async function sendAuthorized(call: Call): Promise<Inspection> {
  const { app, refresh, options } = call
  const { onUnauthorized } = app
  const first = await sendWithinLimit(call)
  if (!onUnauthorized || !isExpiredToken(first.inspection.response)) return first.inspection

  const refreshToken = (): Promise<void> => refresh.renew(first.generation, onUnauthorized)
  const renewing = app.renewLogin ? app.renewLogin(refreshToken) : refreshToken()
  await abortable(renewing, options.signal)
  try {
    const second = await sendWithinLimit(call)
    return second.inspection
  } catch (error) {
    if (!wasNeverSent(error)) throw error
    // The request has left the page once.
    throw new UploadError((error as UploadError).code, messageOf(error), { cause: first.inspection.response })
  }
}

function sendWithinLimit(call: Call): Promise<Attempt> {
  const { config, options, app, client } = call
  const { baseURL }: AxiosRequestConfig = { ...client.defaults, ...app.requestConfig, ...config }
  const { origin } = absoluteUrl({ baseURL, url: config.url ?? '' })
  return limiterOf(origin).run(() => send(call), options.signal)
}

async function send({ config, options, app, currentSettings, client, refresh }: Call): Promise<Attempt> {
  const { signal } = options
  // A wrapper that cancels the earlier of two like requests must not catch both before they leave.
  if (app.axios) await new Promise<void>(nextMacrotask)
  if (!config.external) await abortable(refresh.pending, signal)
  const { generation } = refresh
  const completeConfig = await abortable(withAppSettings(config, currentSettings()), signal)

  let bodySize = 0
  const exchangeOptions: ExchangeOptions = {
    ...options,
    interceptors: app.interceptors,
    maySend: app.maySend,
    contentType: contentTypeIn(config.headers),
    onProgress(sent, total) {
      bodySize = total
      options.onProgress?.(sent, total)
    },
  }
  if (config.timeout) {
    exchangeOptions.stallTimeout = config.timeout
    exchangeOptions.responseTimeout = config.timeout
  }
  const unparsed = await exchange(client, completeConfig, exchangeOptions)
  return { inspection: inspectResponse(unparsed, bodySize), generation }
}
