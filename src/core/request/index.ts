import { Axios, AxiosHeaders, type RawAxiosHeaders } from 'axios'
import { abortable } from '../abort'
import { createLimiter, type Limiter } from '../limiter'
import { isExpiredToken, judge } from './answer'
import { placeFields } from './body'
import { exchange, type ExchangeOptions } from './exchange'
import { createRefreshLookup } from './token-refresh'
import type { Connection, TransportRequest, TransportRequestConfig, TransportResponse } from './types'

// A browser queues any more on HTTP/1.1, where they would look stalled.
const REQUESTS_PER_ORIGIN = 6

// Not `axios.create()`, which inherits a token that the app has put in axios's global defaults.
const cleanClient = /* @__PURE__ */ new Axios({
  headers: { Accept: 'application/json, text/plain, */*' },
  xsrfCookieName: 'XSRF-TOKEN',
  xsrfHeaderName: 'X-XSRF-TOKEN',
})
const externalClient = /* @__PURE__ */ new Axios({})
const originLimiters = new Map<string, Limiter>()

export type RequestOptions = Omit<ExchangeOptions, 'url' | 'contentType'> & {
  onAnswer?(response: TransportResponse): void
}

/** Makes the `request` for one step of a transport. */
export type Requester = (connection: () => Connection, options: RequestOptions) => TransportRequest

export function createRequester(): Requester {
  const refreshFor = createRefreshLookup()

  return (connection, options) => async (config) => {
    const { signal } = options
    const app = config.external ? {} : connection()
    const client = config.external ? externalClient : (app.axios ?? cleanClient)
    const url = new URL(client.getUri(config), globalThis.document?.baseURI ?? globalThis.location?.href)
    const refresh = refreshFor(app.onUnauthorized)
    let generation = 0

    const send = (): Promise<TransportResponse> =>
      limiterOf(url.origin).run(async () => {
        if (!config.external) await abortable(refresh.pending, signal)
        generation = refresh.generation
        const complete = await abortable(withAppSettings(config, config.external ? {} : connection()), signal)
        return exchange(client, complete, {
          ...options,
          url: url.href,
          contentType: headersOf(config.headers).getContentType()?.toString(),
          ...(config.timeout && { patience: config.timeout, answerPatience: config.timeout }),
        })
      }, signal)

    let response = await send()
    if (app.onUnauthorized && isExpiredToken(response)) {
      const renewal = refresh.renew(generation, app.onUnauthorized)
      await abortable(app.onRenewal?.(renewal) ?? renewal, signal)
      response = await send()
    }
    options.onAnswer?.(response)
    judge(response, app.isSuccess, config.validateStatus ?? undefined)
    return response
  }
}

/** The values of a `headers` or `data` prop, as they are now. */
export async function resolveFields(fields: Connection['headers']): Promise<Record<string, unknown>> {
  const values = typeof fields === 'function' ? await fields() : fields
  const entries = values instanceof Headers ? [...values] : Object.entries(values ?? {})
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined))
}

async function withAppSettings(
  config: TransportRequestConfig,
  app: Connection,
): Promise<TransportRequestConfig> {
  const headers = headersOf(await resolveFields(app.headers)).set(headersOf(config.headers), true)
  const fields = config.withData === false ? {} : await resolveFields(app.data)
  return {
    method: 'POST',
    // Left undefined, so that the instance's own setting counts.
    withCredentials: app.withCredentials || undefined,
    validateStatus: (status) => status >= 200 && status < 300,
    ...placeFields(config, fields),
    form: undefined,
    headers,
  }
}

function headersOf(headers: object | undefined): AxiosHeaders {
  return new AxiosHeaders(headers as RawAxiosHeaders | undefined)
}

function limiterOf(origin: string): Limiter {
  if (!originLimiters.has(origin))
    originLimiters.set(
      origin,
      createLimiter(() => REQUESTS_PER_ORIGIN),
    )
  return originLimiters.get(origin)!
}
