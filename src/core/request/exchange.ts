import { AxiosHeaders, isAxiosError, type Axios, type AxiosRequestConfig } from 'axios'
import { abortable } from '../abort'
import { messageOf, UploadError } from '../error'
import { parseBody } from './answer'
import { encodeBody } from './body'
import type { TransportResponse } from './types'

export interface ExchangeOptions {
  url: string
  contentType: string | undefined
  signal: AbortSignal
  /** How long nothing may move, in milliseconds. */
  patience: number
  /** The same, once the body is sent. */
  answerPatience?: number
  onStall?(): void
  onProgress?(sent: number, total: number): void
}

/** One request and its answer, whatever the status and whatever the instance's interceptors make of it. */
export async function exchange(
  client: Axios,
  config: AxiosRequestConfig,
  options: ExchangeOptions,
): Promise<TransportResponse> {
  const controller = new AbortController()
  const abort = (): void => controller.abort()
  let response: TransportResponse | undefined
  let watchdog: ReturnType<typeof setTimeout> | undefined

  function moved(bodySent: boolean): void {
    clearTimeout(watchdog)
    if (controller.signal.aborted) return
    watchdog = setTimeout(
      () => {
        options.onStall?.()
        abort()
      },
      (bodySent && options.answerPatience) || options.patience,
    )
  }

  options.signal.addEventListener('abort', abort)
  globalThis.addEventListener?.('offline', abort)
  moved(config.data == null)
  try {
    const sending = client.request({
      ...config,
      // axios's timeout covers the whole request, so it would kill a slow, healthy chunk.
      timeout: 0,
      signal: controller.signal,
      onUploadProgress({ loaded, total }) {
        if (controller.signal.aborted) return
        moved(loaded === total)
        options.onProgress?.(loaded, total ?? loaded)
      },
      // The transforms run inside the interceptors, so they see the wire.
      transformRequest(data, headers) {
        const [body, type] = encodeBody(data, options.contentType)
        if (type) headers.setContentType(type, true)
        else headers.delete('Content-Type')
        return body
      },
      transformResponse(text, headers, status = 0) {
        const named = Object.entries(AxiosHeaders.from(headers).toJSON(true))
        const lowerCase = Object.fromEntries(named.map(([name, value]) => [name.toLowerCase(), value]))
        response = { status, headers: lowerCase, data: parseBody(text), url: options.url }
        // Parsed again, so that an interceptor can change its copy.
        return parseBody(text)
      },
    })
    await abortable(sending, controller.signal)
  } catch (cause) {
    options.signal.throwIfAborted()
    // An interceptor may have replaced the network error, so its text is all there is to go by.
    const text = isAxiosError(cause) || controller.signal.aborted ? '' : messageOf(cause)
    if (!response) throw new UploadError('network', text, { cause })
  } finally {
    abort()
    clearTimeout(watchdog)
    options.signal.removeEventListener('abort', abort)
    globalThis.removeEventListener?.('offline', abort)
  }
  if (!response?.status) throw new UploadError('network')
  return response
}
