import axios, { type AxiosRequestConfig } from 'axios'
import { abortable } from '../abort'
import { messageOf, UploadError } from '../error'
import { createLimiter, type Limiter } from '../limiter'
import { nextTask } from '../next-task'
import { isExpiredToken, judge, readAnswer, type Answer } from './response'
import { withAppSettings } from './app-settings'
import { exchange, type ExchangeOptions } from './exchange'
import { byLowerCaseName } from './headers'
import { wasNeverSent } from './never-sent'
import { rememberSuccess } from './placeholder'
import { createRefreshLookup } from './token-refresh'
import type { Client, Connection, TransportRequest, TransportResponse } from './types'
import { absoluteUrl, bareClient } from './wire'

// A browser queues any more on HTTP/1.1, where they would look stalled.
const REQUESTS_PER_ORIGIN = 6

const defaultClient = /* @__PURE__ */ new axios.Axios({
  headers: { Accept: 'application/json, text/plain, */*' },
  xsrfCookieName: 'XSRF-TOKEN',
  xsrfHeaderName: 'X-XSRF-TOKEN',
})
const originLimiters = new Map<string, Limiter>()

export type RequestOptions = Omit<ExchangeOptions, 'contentType' | 'interceptors'> & {
  /** True for a question, whose answer may say "not here" with the likes of `{ status: false }`. */
  isCheck?: boolean
  onResponse?(response: TransportResponse): void
}

/** Makes the `request` for one step of a transport. */
export type Requester = (connection: () => Connection, options: RequestOptions) => TransportRequest

export function createRequester(): Requester {
  const refreshFor = createRefreshLookup()

  return (connection, options) => async (config) => {
    const { signal } = options
    const appNow = (): Connection => (config.external ? {} : connection())
    const app = appNow()
    const client: Client = app.axios ?? (config.external ? bareClient : defaultClient)
    const { baseURL }: AxiosRequestConfig = { ...client.defaults, ...app.requestConfig, ...config }
    const limiter = limiterOf(absoluteUrl({ baseURL, url: config.url ?? '' }).origin)
    const refresh = refreshFor(app.onUnauthorized)
    let generation = 0
    let bodySize = 0

    const send = (): Promise<Answer> =>
      limiter.run(async () => {
        // A wrapper that cancels the earlier of two like requests must not catch both before they leave.
        if (app.axios) await new Promise<void>(nextTask)
        if (!config.external) await abortable(refresh.pending, signal)
        generation = refresh.generation
        const complete = await abortable(withAppSettings(config, appNow()), signal)
        const unparsed = await exchange(client, complete, {
          ...options,
          interceptors: app.interceptors,
          contentType: byLowerCaseName(config.headers)['content-type'],
          onProgress(sent, total) {
            bodySize = total
            options.onProgress?.(sent, total)
          },
          ...(config.timeout && { stallTimeout: config.timeout, responseTimeout: config.timeout }),
        })
        return readAnswer(unparsed, bodySize)
      }, signal)

    let answer = await send()
    if (app.onUnauthorized && isExpiredToken(answer.response)) {
      const cause = answer.response
      const { onUnauthorized } = app
      const refreshToken = (): Promise<void> => refresh.renew(generation, onUnauthorized)
      await abortable(app.renewSession ? app.renewSession(refreshToken) : refreshToken(), signal)
      answer = await send().catch((error: UploadError) => {
        // The request has left the page once.
        throw wasNeverSent(error) ? new UploadError(error.code, messageOf(error), { cause }) : error
      })
    }
    options.onResponse?.(answer.response)
    judge(answer, {
      isSuccess: app.isSuccess,
      isCheck: options.isCheck,
      validateStatus: config.validateStatus,
    })
    const isSuccess = answer.response.status < 300 && !(options.isCheck && answer.looksFailed)
    if (app.axios && isSuccess) rememberSuccess(client, answer.response.data)
    return answer.response
  }
}

function limiterOf(origin: string): Limiter {
  if (!originLimiters.has(origin))
    originLimiters.set(
      origin,
      createLimiter(() => REQUESTS_PER_ORIGIN),
    )
  return originLimiters.get(origin)!
}
