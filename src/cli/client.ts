import { gaps, type ByteRange, type Ranges } from '../core/ranges'
import { assertResponse, RuleError } from './errors'
import type { HttpRequest, HttpResponse } from './http'
import { parseBody, parseFile, parseRanges, type MergedFile } from './responses'
import { CHUNK_SIZE, descriptionOf, hashAndKeyOf, type Sample } from './sample'
import type { Server } from './server'

/** An upload, as the server described it when it was opened. */
export interface Upload {
  sample: Sample
  route: string
  ranges: Ranges
  duplicate: boolean
  /** Set once the response to the open request, or to a chunk, has the finished file. */
  file?: MergedFile
  response: HttpResponse
}

/** The component's steps. A `try…` method returns any response; the others throw on a wrong one. */
export class Client {
  /** The routes of the uploads and files that the check has created, and that may still exist. */
  readonly createdRoutes = new Set<string>()

  constructor(readonly server: Server) {}

  async tryOpen(sample: Sample, fields?: object): Promise<HttpResponse> {
    const description = await descriptionOf(sample)
    const url = this.server.urlOf('/uploads')
    const response = await this.server.request({ method: 'POST', url, body: { ...description, ...fields } })
    if (response.ok && response.data?.id) this.createdRoutes.add(uploadRoute(response.data.id))
    return response
  }

  async open(sample: Sample, fields?: object): Promise<Upload> {
    const { hash, key } = hashAndKeyOf(sample)
    // As in the component, a small file is opened with its hash and key.
    const isSmall = sample.bytes.length <= 2 * CHUNK_SIZE
    let response = await this.tryOpen(sample, isSmall ? { hash, key, ...fields } : fields)
    if (response.data?.needsHash) response = await this.tryOpen(sample, { hash })

    const { id, duplicate, file } = parseBody(response, '{"id":"…","ranges":[…]}')
    assertResponse(typeof id === 'string' && id, response, 'an upload whose "id" is a string')
    const upload: Upload = {
      sample,
      route: uploadRoute(id),
      ranges: parseRanges(response),
      duplicate: Boolean(duplicate),
      response,
    }
    if (file) upload.file = this.recordMerge(upload, response, file)
    return upload
  }

  chunkUrl({ route }: Upload, offset: number): string {
    return this.server.urlOf(route, { offset: String(offset) })
  }

  async trySend(
    upload: Upload,
    [start, end]: ByteRange,
    overrides?: Partial<HttpRequest>,
  ): Promise<HttpResponse> {
    const url = this.chunkUrl(upload, start)
    const body = upload.sample.bytes.subarray(start, end)
    const response = await this.server.request({ method: 'PUT', url, body, ...overrides })
    if (response.ok && response.data?.file) {
      upload.file = this.recordMerge(upload, response, response.data.file)
    }
    return response
  }

  async send(upload: Upload, ...chunks: ByteRange[]): Promise<void> {
    for (const chunk of chunks) {
      const response = await this.trySend(upload, chunk)
      // Throws unless the response is valid.
      parseRanges(response)
    }
  }

  async tryMerge(upload: Upload): Promise<HttpResponse> {
    const url = this.server.urlOf(`${upload.route}/merge`)
    const body = { ...hashAndKeyOf(upload.sample), data: {} }
    const response = await this.server.request({ method: 'POST', url, body })
    if (response.ok && response.data?.id) this.recordMerge(upload, response, response.data)
    return response
  }

  /** Also verifies the file's bytes, if they can be downloaded. */
  async merge(upload: Upload): Promise<MergedFile> {
    let file = upload.file
    if (!file) {
      const response = await this.tryMerge(upload)
      file = parseFile(response, parseBody(response, '{"id":"…","url":"…"}'))
    }
    await this.verifyDownload(file, upload.sample)
    return file
  }

  /** Sends the bytes that the server is missing, and merges. */
  async finish(upload: Upload): Promise<MergedFile> {
    if (!upload.duplicate && !upload.file) await this.send(upload, ...missingChunks(upload))
    return this.merge(upload)
  }

  async upload(sample: Sample, fields?: object): Promise<MergedFile> {
    const upload = await this.open(sample, fields)
    return this.finish(upload)
  }

  /** False if the file is on another origin, or is not served. Throws if its bytes are wrong. */
  async verifyDownload({ url }: MergedFile, { bytes }: Sample): Promise<boolean> {
    if (new URL(url).origin !== this.server.target.url.origin) return false
    const response = await this.server.request({ method: 'GET', url })
    if (response.status !== 200) return false
    if (response.bytes.equals(bytes)) return true
    // HTML or JSON in place of the file is a sign-in page, or an app's response to any unknown path.
    if (!response.ok || typeof response.data === 'object') return false
    const expected = `the ${bytes.length} bytes that were sent`
    throw new RuleError(response, expected, `${response.bytes.length} other bytes`)
  }

  /** Discards an upload, or deletes a file. False if the server does not. */
  async remove(route: string, server = this.server): Promise<boolean> {
    const { ok } = await server.request({ method: 'DELETE', url: server.urlOf(route) })
    if (ok) this.createdRoutes.delete(route)
    return ok
  }

  /** For an upload that the server has reported as corrupt or gone, and so should have dropped by itself. */
  async abandon({ route }: Upload): Promise<void> {
    await this.remove(route)
    this.createdRoutes.delete(route)
  }

  deleteFile(file: MergedFile): Promise<boolean> {
    return this.remove(fileRoute(file.id))
  }

  /** Remembers a file for the clean-up. */
  recordFile(id: unknown): void {
    this.createdRoutes.add(fileRoute(id))
  }

  /** Records that the upload has become a file, before validation can throw, and returns the file. */
  private recordMerge(
    upload: Upload,
    response: HttpResponse,
    file: { id?: unknown; name?: unknown },
  ): MergedFile {
    if (file.id && !isUsersEmptyFile(upload, file.name)) this.recordFile(file.id)
    this.createdRoutes.delete(upload.route)
    return parseFile(response, file)
  }
}

function uploadRoute(id: unknown): string {
  return `/uploads/${encodeURIComponent(String(id))}`
}

function fileRoute(id: unknown): string {
  return `/files/${encodeURIComponent(String(id))}`
}

function missingChunks({ sample, ranges }: Upload): ByteRange[] {
  const size = sample.bytes.length
  // The component sends an empty file as one empty chunk.
  if (size === 0) return [[0, 0]]

  const chunks: ByteRange[] = []
  for (const [gapStart, gapEnd] of gaps(ranges, [0, size])) {
    for (let start = gapStart; start < gapEnd; start += CHUNK_SIZE) {
      chunks.push([start, Math.min(start + CHUNK_SIZE, gapEnd)])
    }
  }
  return chunks
}

/** All empty files are equal, so a server may respond with one that its user stored. That one must stay. */
function isUsersEmptyFile({ sample, duplicate }: Upload, storedName: unknown): boolean {
  if (sample.bytes.length > 0) return false
  if (storedName) return storedName !== sample.name
  return duplicate
}
