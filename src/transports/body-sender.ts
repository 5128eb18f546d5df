import { Compressor } from '../core/compression/compressor'
import { canCompress } from '../core/compression/gzip'
import { UploadError } from '../core/error'
import { isOk, responseError } from '../core/request/response'
import type { TransportRequest, TransportRequestConfig, TransportResponse } from '../core/request/types'
import { isTransient } from '../core/retry'
import { callHandler, routeOf } from './handler-api'

/** A request of the native protocol that carries the bytes of files. */
interface BodyRequest<Result> {
  method: 'PUT' | 'POST'
  path: string
  query?: Record<string, string>
  body: Blob
  /** The body as gzip, if it is to be sent so. */
  compressed: Blob | undefined
  /** Throws for a response that is not the handler's. */
  read(response: TransportResponse): Result
}

// How a server or a proxy turns down a route or a body. The app's interceptors must not report these.
const REFUSING_STATUSES = [400, 401, 403, 404, 405, 406, 413, 415, 501]
// A refused file, too many requests and a full disk. The plain body would meet these too.
const OTHER_STATUSES = [422, 429, 507]
const FIRST_REST_MS = 10_000
const REST_GROWTH_FACTOR = 4

/** Sends chunks and groups to one server. A compressed body that does not get through goes again as it is. */
export class BodySender {
  private readonly ownCompressor = new Compressor()
  private isOffered = false
  private hasLastCompressedPassed = false
  private restsUntil = 0
  private restMs = FIRST_REST_MS

  constructor(private readonly url: string) {}

  /** Nothing, unless the browser can compress and the server takes that now. */
  get compressor(): Compressor | undefined {
    return this.isOffered && !this.isResting && canCompress() ? this.ownCompressor : undefined
  }

  /** Opens an upload. The response tells whether the server takes gzip, and its time how far away that is. */
  async open<Data>(request: TransportRequest, data: object): Promise<TransportResponse<Data>> {
    const config = { url: routeOf(this.url, '/uploads'), data }
    const response: TransportResponse = await this.ownCompressor.measure(0, 0, () =>
      callHandler(request, config),
    )
    const formats: unknown = response.data?.compression
    this.isOffered = Array.isArray(formats) && formats.includes('gzip')
    return response
  }

  async send<Result extends object>(
    request: TransportRequest,
    bodyRequest: BodyRequest<Result>,
  ): Promise<Result> {
    const { compressed } = bodyRequest
    if (!compressed) return this.sendPlain(request, bodyRequest)
    const result = await this.sendCompressed(request, bodyRequest, compressed)
    if (result) return result

    const plainResult = await this.sendPlain(request, bodyRequest)
    // Only now is it clear that compression was the cause.
    this.rest()
    return plainResult
  }

  private get isResting(): boolean {
    return performance.now() < this.restsUntil
  }

  /** Requests that fail together count as one. */
  private rest(): void {
    if (this.isResting) return
    this.restsUntil = performance.now() + this.restMs
    this.restMs *= REST_GROWTH_FACTOR
  }

  private sendPlain<Result>(request: TransportRequest, bodyRequest: BodyRequest<Result>): Promise<Result> {
    const { path, query, body } = bodyRequest
    return this.call(request, bodyRequest, { url: routeOf(this.url, path, query), data: body })
  }

  /** Gives nothing if the body may have failed because it is compressed. */
  private async sendCompressed<Result>(
    request: TransportRequest,
    bodyRequest: BodyRequest<Result>,
    compressed: Blob,
  ): Promise<Result | undefined> {
    const { path, query, body } = bodyRequest
    const isKnownToPass = this.hasLastCompressedPassed
    try {
      const result = await this.call(request, bodyRequest, {
        url: routeOf(this.url, `${path}/gzip`, { ...query, size: String(body.size) }),
        data: compressed,
        validateStatus: (status) => isOk(status) || REFUSING_STATUSES.includes(status),
      })
      this.hasLastCompressedPassed = true
      this.restMs = FIRST_REST_MS
      return result
    } catch (error) {
      if (!(error instanceof UploadError) || OTHER_STATUSES.includes(error.status ?? 0)) throw error
      this.hasLastCompressedPassed = false
      if (isKnownToPass && isTransient(error)) throw error
      return undefined
    }
  }

  private call<Result>(
    request: TransportRequest,
    { method, body, read }: BodyRequest<Result>,
    config: TransportRequestConfig & { data: Blob },
  ): Promise<Result> {
    return this.ownCompressor.measure(body.size, config.data.size, async () => {
      const response = await callHandler(request, { method, ...config })
      if (!isOk(response.status)) throw responseError(response)
      return read(response)
    })
  }
}
