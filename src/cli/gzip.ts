import { gzipSync } from 'node:zlib'
import { assertResponse, assertSupported } from './errors'
import type { HttpRequest, HttpResponse } from './http'
import { isMissingRoute } from './responses'

/** The CRC-32 and the length, at the end of a gzip stream. */
const TRAILER_SIZE = 8
/** Small, since a server that does not stop at `size` must come to no harm. */
const EXCESS_SIZE = 1000

export type Compress = (bytes: Buffer) => Buffer

/** A way to compress that a server must refuse. */
export interface Flaw {
  /** Completes "since the body …". */
  reason: string
  compress: Compress
}

export const TOO_LONG: Flaw = {
  reason: 'inflates to more than "size"',
  compress: (bytes) => gzipSync(Buffer.concat([bytes, Buffer.alloc(EXCESS_SIZE)])),
}

export const TOO_SHORT: Flaw = {
  reason: 'inflates to less than "size"',
  compress: (bytes) => gzipSync(bytes.subarray(0, -1)),
}

export const WRONG_CRC: Flaw = {
  reason: 'has a wrong CRC',
  compress(bytes) {
    const body = gzipSync(bytes)
    body[body.length - TRAILER_SIZE]! ^= 1
    return body
  },
}

/** It still inflates to `size` bytes, so counting them is not enough. */
export const CUT_SHORT: Flaw = {
  reason: 'is cut short before its CRC',
  compress: (bytes) => gzipSync(bytes).subarray(0, -TRAILER_SIZE),
}

/** Throws `UnsupportedError` unless this response to an open request offers gzip. */
export function assertOffersGzip(response: HttpResponse): void {
  const { compression } = response.data
  assertSupported(compression)
  assertResponse(Array.isArray(compression), response, '"compression":["gzip"], a list')
  assertSupported(compression.includes('gzip'))
}

/** The URL and body of a request that sends `bytes` compressed, in place of a plain one to `plainUrl`. */
export function compressedRequest(
  plainUrl: string,
  bytes: Buffer,
  compress: Compress,
): Pick<HttpRequest, 'url' | 'body'> {
  const url = new URL(plainUrl)
  url.pathname += '/gzip'
  url.search += `${url.search ? '&' : ''}size=${bytes.length}`
  return { url: url.href, body: compress(bytes) }
}

export function assertGzipRoute(response: HttpResponse): void {
  const expected =
    'this route, since the server offers "compression". Add it, also to any proxy, or remove the offer'
  assertResponse(!isMissingRoute(response), response, expected)
}
