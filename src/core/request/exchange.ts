import axios, { type AxiosError, type AxiosRequestConfig, type AxiosResponse } from 'axios'
import { abortable, throwIfAborted } from '../abort'
import { messageOf, StallError, UploadError } from '../error'
import { encodeBody, type EncodedBody } from './body'
import { byLowerCaseName, headerTexts, mergeHeaders, type ContentType, type PlainHeaders } from './headers'
import { parseBody } from './json'
import { neverSent } from './never-sent'
import { placeholderResponse } from './placeholder'
import { givenHeaders, unsendableHeaderError } from './sendable-headers'
import type { Client, Connection, TransportResponse } from './types'
import { startWatchdog, type WatchdogOptions } from './watchdog'
import { absoluteUrl, transmit } from './wire'

export interface ExchangeOptions extends WatchdogOptions {
  /** The one that the transport asked for. */
  contentType: ContentType
  interceptors: Connection['interceptors']
  maySend: Connection['maySend']
  onProgress?(sent: number, total: number): void
}

/** One trip to the server. An interceptor may replay the config, as after renewing a token, and so make several. */
interface Transmission extends EncodedBody {
  url: string
  response?: TransportResponse
  error?: unknown
}

/**
 * One request and its response, unparsed, whatever the status and whatever the interceptors make of it.
 * The instance is given an adapter, which runs after its request interceptors and before its response
 * interceptors. So it has the last word on what is sent, and is the first to see the response.
 */
export async function exchange(
  client: Client,
  config: AxiosRequestConfig,
  options: ExchangeOptions,
): Promise<TransportResponse> {
  const watchdog = startWatchdog(options)
  const defaultAdapter = config.adapter ?? client.defaults.adapter
  let interceptorAdapter: AxiosRequestConfig['adapter']
  let latest: Transmission | undefined
  // Kept here, since an interceptor may swallow or reword it.
  let headerError: Error | undefined

  /** Encodes the body, and leaves it so in the config, from which an interceptor may replay it. */
  function prepareTransmission(finalConfig: AxiosRequestConfig): Transmission {
    const url = absoluteUrl(finalConfig).href
    const isReplay = latest && latest.body === finalConfig.data
    const { body, type } = encodeBody(finalConfig.data, isReplay ? latest?.type : options.contentType)
    finalConfig.data = body
    // axios would label a form as URL-encoded, and some interceptors then encode it so.
    const headers = finalConfig.headers as PlainHeaders
    if (body) headers['Content-Type'] = type ?? 'multipart/form-data'
    return { url, body, type }
  }

  function send(finalConfig: AxiosRequestConfig, { body, type }: Transmission): Promise<AxiosResponse> {
    // An interceptor's adapter is used once, since it may be a wrapper that calls ours again.
    const nextAdapter = interceptorAdapter ?? defaultAdapter
    interceptorAdapter = undefined
    const headers = finalConfig.headers as PlainHeaders
    const HeaderClass = headers.constructor ?? Object
    watchdog.restart(body == null)
    return transmit(
      {
        ...finalConfig,
        adapter: nextAdapter,
        headers: headerTexts(mergeHeaders(headers, { 'Content-Type': type })),
        responseType: config.responseType,
        timeout: 0,
        signal: watchdog.signal,
        onUploadProgress({ loaded, total }) {
          if (watchdog.signal.aborted) return
          watchdog.restart(loaded === total)
          options.onProgress?.(loaded, total ?? loaded)
        },
      },
      HeaderClass as never,
    )
  }

  async function adapter(finalConfig: AxiosRequestConfig): Promise<AxiosResponse> {
    const isCalledOff = options.maySend?.() === false || options.signal.aborted
    if (isCalledOff) return placeholderResponse(client, finalConfig)
    throwIfAborted(watchdog.signal)
    headerError = unsendableHeaderError(finalConfig.headers, givenHeaders(client, config))
    if (headerError) throw headerError
    const transmission = prepareTransmission(finalConfig)
    latest = transmission
    try {
      const response = await send(finalConfig, transmission)
      receive(response, transmission, finalConfig)
      return response
    } catch (thrown) {
      if (options.signal.aborted) return placeholderResponse(client, finalConfig)
      transmission.error = thrown
      const error = thrown as Partial<AxiosError> | undefined
      if (error?.response) receive(error.response, transmission, finalConfig)
      if (error?.config) Object.assign(error, { config: finalConfig })
      throw error
    }
  }

  function transformRequest(this: AxiosRequestConfig | undefined, data: unknown): unknown {
    // An interceptor has put in an adapter of its own, which belongs behind ours.
    if (this && this.adapter !== adapter) {
      interceptorAdapter = this.adapter
      this.adapter = adapter
    }
    return data
  }

  const configWithAdapter = {
    ...config,
    // axios rejects by itself once its signal has aborted, so it must not get one that a pause aborts.
    signal: watchdog.failureSignal,
    adapter,
    transformRequest,
    transformResponse: parseBody,
  }
  let thrown: unknown
  watchdog.restart(config.data == null)
  try {
    await abortable(requestThrough(client, configWithAdapter, options.interceptors), watchdog.signal)
  } catch (error) {
    throwIfAborted(options.signal)
    thrown = error
  }
  const gaveUp = watchdog.signal.aborted
  watchdog.stop()

  if (headerError) throw headerError
  if (latest?.response?.status) return latest.response
  if (gaveUp) throw timeoutError(latest?.error)
  throw latest ? networkError(thrown, latest.error) : interceptorError(thrown)
}

/** Keeps the response as the server gave it, and readies it for the app's interceptors. */
function receive(response: AxiosResponse, transmission: Transmission, config: AxiosRequestConfig): void {
  const { status, data, headers } = response
  transmission.response = { status, data, url: transmission.url, headers: byLowerCaseName(headers) }
  Object.assign(response, { config, headers: byLowerCaseName(headers) })
}

function timeoutError(cause: unknown): UploadError {
  const isOffline = globalThis.navigator?.onLine === false
  return isOffline ? new UploadError('network', '', { cause }) : new StallError('network', '', { cause })
}

function networkError(thrown: unknown, cause: unknown): UploadError {
  const { isAxiosError } = Object(thrown) as Partial<AxiosError>
  // An interceptor may have put the network error in its own words.
  return new UploadError('network', isAxiosError ? '' : messageOf(thrown), { cause })
}

/** For a request that did not get past the request interceptors. */
function interceptorError(thrown: unknown): UploadError {
  const { isAxiosError, request, response } = Object(thrown) as Partial<AxiosError>
  // An interceptor's own request, as for a new token, may have met a network error.
  const isNetworkError = isAxiosError && request && !response?.status
  return neverSent(thrown, isNetworkError ? 'network' : 'refused')
}

/** Sends a request through all of the instance's interceptors, or only through those for requests. */
function requestThrough(
  client: Client,
  config: AxiosRequestConfig,
  which: Connection['interceptors'],
): Promise<unknown> {
  if (which !== 'request') return client.request(config)
  // axios has no switch for this, but every version lines up the interceptors before `request` returns.
  const { interceptors } = client
  const responseInterceptors = interceptors.response
  interceptors.response = new axios.Axios({}).interceptors.response
  try {
    return client.request(config)
  } finally {
    interceptors.response = responseInterceptors
  }
}
