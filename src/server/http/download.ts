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
  const range = (req.headers['if-range'] ?? etag) === etag ? askedRange(req, res, file.size) : undefined
  const unchanged = req.headers['if-none-match'] === etag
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

/** Other units and several ranges at once are answered with the whole file, as HTTP allows. */
function askedRange(req: IncomingMessage, res: ServerResponse, size: number): parseRange.Range | undefined {
  if (!req.headers.range) return undefined
  const ranges = parseRange(size, req.headers.range, { combine: true })
  if (typeof ranges !== 'number')
    return ranges.type === 'bytes' && ranges.length === 1 ? ranges[0] : undefined
  res.setHeader('Content-Range', `bytes */${size}`)
  throw new HttpError(416, 'bad-request', 'The range is malformed or outside the file')
}
