import type { FileHandle } from 'node:fs/promises'
import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http'
import { pipeline } from 'node:stream/promises'
import parseRange from 'range-parser'
import { KiB } from '../../core/size'
import { closeSignalOf } from './close-signal'
import { attachmentNamed, downloadType } from './download-headers'
import { HttpError } from './errors'

const READ_BYTES = 256 * KiB

interface Download {
  name: string
  size: number
  type: string
  hash: string
}

/** Sends the content, or the requested range, with headers that keep a browser from running it as a page. */
export async function sendDownload(
  req: IncomingMessage,
  res: ServerResponse,
  file: Download,
  content: FileHandle,
): Promise<void> {
  const etag = `"${file.hash}"`
  // The conditions are evaluated in the order of RFC 9110, section 13.2.2.
  if (!hasTag(req.headers['if-match'] ?? '*', etag)) {
    throw new HttpError(412, 'conflict', 'The file has another ETag')
  }

  const headers = headersOf(file, etag)
  const isUnchanged = hasTag(req.headers['if-none-match'], etag, `W/${etag}`)
  if (isUnchanged || req.method === 'HEAD') {
    res.writeHead(isUnchanged ? 304 : 200, headers)
    res.end()
    return
  }

  const range = requestedRange(req.headers, etag, file.size)
  if (range === 'invalid') {
    res.setHeader('Content-Range', `bytes */${file.size}`)
    throw new HttpError(416, 'bad-request', 'The range is malformed or outside the file')
  }
  if (range) {
    headers['Content-Length'] = range.end - range.start + 1
    headers['Content-Range'] = `bytes ${range.start}-${range.end}/${file.size}`
  }
  res.writeHead(range ? 206 : 200, headers)

  const body = content.createReadStream({ ...range, highWaterMark: READ_BYTES })
  // Node 20 never closes a response that waits behind another one on the same connection.
  // Without the signal, its file would stay open until it is garbage collected.
  await pipeline(body, res, { signal: closeSignalOf(req.socket) })
}

function headersOf(file: Download, etag: string): OutgoingHttpHeaders {
  return {
    'Content-Type': downloadType(file.type),
    'Content-Disposition': attachmentNamed(file.name),
    'Content-Length': file.size,
    'Content-Security-Policy': "default-src 'none'; sandbox",
    'X-Content-Type-Options': 'nosniff',
    'Accept-Ranges': 'bytes',
    'Cache-Control': 'private, no-cache, no-transform',
    ETag: etag,
  }
}

/** Whether an `If-Match` or `If-None-Match` header is `*`, or lists one of these tags. */
function hasTag(header: string | undefined, ...tags: string[]): boolean {
  const listed = (header ?? '').split(',').map((tag) => tag.trim())
  return listed.some((tag) => tag === '*' || tags.includes(tag))
}

/** `undefined` means the whole file, which HTTP allows for other units, several ranges and an empty file. */
function requestedRange(
  headers: IncomingHttpHeaders,
  etag: string,
  size: number,
): parseRange.Range | 'invalid' | undefined {
  const isSameVersion = (headers['if-range'] ?? etag) === etag
  const list = /^bytes=(.*)/i.exec(headers.range ?? '')?.[1]
  if (!isSameVersion || list === undefined || size === 0) return undefined

  const ranges = parseRange(size, `bytes=${normalizeRanges(list, size)}`, { combine: true })
  if (typeof ranges === 'number') return 'invalid'
  return ranges.length === 1 ? ranges[0] : undefined
}

/** range-parser rejects empty items, and a suffix that is longer than the file. HTTP allows both. */
function normalizeRanges(list: string, size: number): string {
  const isLongSuffix = (item: string): boolean => /^-\d+$/.test(item) && Number(item.slice(1)) > size
  return list
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '')
    .map((item) => (isLongSuffix(item) ? '0-' : item))
    .join(',')
}
