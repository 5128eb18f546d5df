import type { FileHandle } from 'node:fs/promises'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { pipeline } from 'node:stream/promises'
import parseRange from 'range-parser'
import { MiB } from '../../core/size'
import { attachmentNamed, downloadType } from './download-headers'
import { HttpError } from './errors'

interface Download {
  name: string
  size: number
  type: string
  hash: string
}

/** Sends the content, or the range that was asked for, in a way that can never run as a page. */
export async function sendDownload(
  req: IncomingMessage,
  res: ServerResponse,
  file: Download,
  content: FileHandle,
): Promise<void> {
  const etag = `"${file.hash}"`
  // In the order of RFC 9110, section 13.2.2.
  if (!lists(req.headers['if-match'] ?? '*', etag))
    throw new HttpError(412, 'conflict', 'The file has another ETag')
  const unchanged = lists(req.headers['if-none-match'], etag, `W/${etag}`)
  const ranged = req.method === 'GET' && !unchanged && (req.headers['if-range'] ?? etag) === etag
  const range = ranged ? askedRange(req, res, file.size) : undefined
  res.writeHead(unchanged ? 304 : range ? 206 : 200, {
    'Content-Type': downloadType(file.type),
    'Content-Disposition': attachmentNamed(file.name),
    'Content-Length': range ? range.end - range.start + 1 : file.size,
    ...(range && { 'Content-Range': `bytes ${range.start}-${range.end}/${file.size}` }),
    'Content-Security-Policy': "default-src 'none'; sandbox",
    'X-Content-Type-Options': 'nosniff',
    'Accept-Ranges': 'bytes',
    'Cache-Control': 'private, no-cache, no-transform',
    ETag: etag,
  })
  if (unchanged || req.method === 'HEAD') return void res.end()
  await pipeline(content.createReadStream({ ...range, highWaterMark: MiB / 4 }), res)
}

/** Whether an `If-Match` or `If-None-Match` header has one of these tags. */
function lists(header: string | undefined, ...tags: string[]): boolean {
  return (header ?? '').split(',').some((tag) => ['*', ...tags].includes(tag.trim()))
}

/** Other units, several ranges at once and an empty file are answered with the whole, as HTTP allows. */
function askedRange(req: IncomingMessage, res: ServerResponse, size: number): parseRange.Range | undefined {
  const asked = /^bytes=(.*)/i.exec(req.headers.range ?? '')?.[1]
  if (asked === undefined || !size) return undefined
  // The parser knows neither empty items nor a suffix that is longer than the file.
  const items = asked.split(',').flatMap((item) => item.trim() || [])
  const clamped = items.map((item) => (/^-\d+$/.test(item) && -Number(item) > size ? '0-' : item))
  const ranges = parseRange(size, `bytes=${clamped.join()}`, { combine: true })
  if (typeof ranges !== 'number') return ranges.length === 1 ? ranges[0] : undefined
  res.setHeader('Content-Range', `bytes */${size}`)
  throw new HttpError(416, 'bad-request', 'The range is malformed or outside the file')
}
