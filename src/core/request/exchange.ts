import axios, { type AxiosError, type AxiosRequestConfig, type AxiosResponse } from 'axios'
import { abortable, throwIfAborted } from '../abort'
import { messageOf, StallError, UploadError } from '../error'
import { encodeBody } from './body'
import { byLowerCaseName, headerTexts, mergeHeaders, type PlainHeaders } from './headers'
import { parseBody } from './json'
import { neverSent } from './never-sent'
import { placeholderResponse } from './placeholder'
import type { Client, Connection, TransportResponse } from './types'
import { startWatchdog, type WatchdogOptions } from './watchdog'
import { absoluteUrl, transmit } from './wire'

export interface ExchangeOptions extends WatchdogOptions {
  /** The one that the transport asked for. */
  contentType: string | undefined
  interceptors: Connection['interceptors']
  onProgress?(sent: number, total: number): void
}

/**
 * One request and its answer, unparsed, whatever the status and whatever the interceptors make of it.
 * The instance is given an adapter, which runs after its request interceptors and before its response
 * interceptors. So it has the last word on what is sent, and is the first to see the answer.
 */
export async function exchange(
  client: Client,
  config: AxiosRequestConfig,
  options: ExchangeOptions,
): Promise<TransportResponse> {
  const { signal, failureSignal, moved, stop } = startWatchdog(options)
  const usualAdapter = config.adapter ?? client.defaults.adapter
  let ownAdapter: AxiosRequestConfig['adapter']
  /** The latest sending: an interceptor may replay the config, as after renewing a token. */
  let last: { body: unknown; type?: string; response?: TransportResponse; failure?: unknown } | undefined

  async function adapter(final: AxiosRequestConfig): Promise<AxiosResponse> {
    if (options.signal.aborted) return placeholderResponse(client, final)
    throwIfAborted(signal)
    const url = absoluteUrl(final).href
    const isEncoded = last && last.body === final.data
    const [body, type] = encodeBody(final.data, isEncoded ? last?.type : options.contentType)
    const sending: typeof last = (last = { body, type })
    const headers = final.headers as PlainHeaders
    // For a replay. axios would label a form as URL-encoded, and some interceptors then encode it so.
    final.data = body
    if (body) headers['Content-Type'] = type ?? 'multipart/form-data'

    function received(response: AxiosResponse): AxiosResponse {
      const { status, data } = response
      sending!.response = { status, data, url, headers: byLowerCaseName(response.headers) }
      return Object.assign(response, { config: final, headers: byLowerCaseName(response.headers) })
    }

    // Used once, since it may be a wrapper that calls this function again.
    const next = ownAdapter ?? usualAdapter
    ownAdapter = undefined
    moved(body == null)
    return transmit(
      {
        ...final,
        adapter: next,
        headers: headerTexts(mergeHeaders(headers, { 'Content-Type': type })),
        responseType: config.responseType,
        timeout: 0,
        signal,
        onUploadProgress({ loaded, total }) {
          if (signal.aborted) return
          moved(loaded === total)
          options.onProgress?.(loaded, total ?? loaded)
        },
      },
      (headers.constructor ?? Object) as never,
    ).then(received, (failure?: AxiosError) => {
      if (options.signal.aborted) return placeholderResponse(client, final)
      sending.failure = failure
      if (failure?.response) received(failure.response)
      throw failure?.config ? Object.assign(failure, { config: final }) : failure
    })
  }

  function transformRequest(this: AxiosRequestConfig | undefined, data: unknown): unknown {
    // An interceptor has put in an adapter of its own, which belongs behind ours.
    if (this && this.adapter !== adapter) [ownAdapter, this.adapter] = [this.adapter, adapter]
    return data
  }

  let thrown: unknown
  moved(config.data == null)
  try {
    // axios rejects by itself once its signal has aborted, so it must not get one that a pause aborts.
    const complete = {
      ...config,
      signal: failureSignal,
      adapter,
      transformRequest,
      transformResponse: parseBody,
    }
    await abortable(requestThrough(client, complete, options.interceptors), signal)
  } catch (error) {
    throwIfAborted(options.signal)
    thrown = error
  }
  const gaveUp = signal.aborted
  stop()

  if (last?.response?.status) return last.response
  const { isAxiosError, request, response } = Object(thrown) as Partial<AxiosError>
  // An interceptor's own request, as for a new token, may have met a network fault.
  if (!last && !gaveUp)
    throw neverSent(thrown, isAxiosError && request && !response?.status ? 'network' : 'refused')
  // An interceptor may have put the network error in its own words.
  const Failure = gaveUp && globalThis.navigator?.onLine !== false ? StallError : UploadError
  throw new Failure('network', isAxiosError || gaveUp ? '' : messageOf(thrown), { cause: last?.failure })
}

function requestThrough(
  client: Client,
  config: AxiosRequestConfig,
  which: Connection['interceptors'],
): Promise<unknown> {
  if (which !== 'request') return client.request(config)
  // axios has no switch for this, but every version lines up the interceptors before `request` returns.
  const { interceptors } = client
  const { response } = interceptors
  interceptors.response = new axios.Axios({}).interceptors.response
  try {
    return client.request(config)
  } finally {
    interceptors.response = response
  }
}
