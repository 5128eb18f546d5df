import { UploadError } from '../../core/error'
import { responseError } from '../../core/request/response'
import { fieldText } from '../../core/request/body'
import type { TransportRequest, TransportRequestConfig, TransportResponse } from '../../core/request/types'
import type { TransportContext, TransportFile } from '../../core/transport'

// Wrong offset, locked, wrong checksum: all are cured by asking for the offset again.
const ASK_AGAIN = [409, 423, 460]
// How tusd and @tus/server answer a request that a newer one has taken the place of.
const INTERRUPTED = /interrupted|aborted/i
const NOT_RESUMABLE = [403, 404, 410]

/** Gives the new upload's absolute URL, and the answer's headers. */
export async function create(
  url: string,
  metadata: Record<string, unknown>,
  { file, request }: TransportContext,
): Promise<Pick<TransportResponse, 'url' | 'headers'>> {
  const headers = { 'Upload-Length': file.size, 'Upload-Metadata': encodeMetadata(metadata) }
  const answer = await call(request, { url, headers })
  if (!answer.headers.location) throw badHeader('Location', answer)
  return { url: new URL(answer.headers.location, answer.url).href, headers: answer.headers }
}

/** How much of the file an upload holds, or nothing if it is gone, someone else's, or of another length. */
export async function head(
  url: string,
  { file, request }: TransportContext,
): Promise<{ offset: number | undefined; answer: TransportResponse }> {
  const validateStatus = (status: number): boolean => status < 300 || NOT_RESUMABLE.includes(status)
  const answer = await call(request, { method: 'HEAD', url, validateStatus })
  const length = Number(answer.headers['upload-length'] ?? file.size)
  return { answer, offset: answer.status < 300 && length === file.size ? offsetIn(answer, file) : undefined }
}

export async function call(
  request: TransportRequest,
  config: TransportRequestConfig,
): Promise<TransportResponse> {
  try {
    return await request({
      ...config,
      withData: false,
      headers: { ...config.headers, 'Tus-Resumable': '1.0.0' },
    })
  } catch (error) {
    // At creation, a 409 says that the name is taken.
    if (!(error instanceof UploadError) || !config.method) throw error
    const { status = 0, message } = error
    const isPassing = ASK_AGAIN.includes(status) || (status === 400 && INTERRUPTED.test(message))
    throw isPassing ? new UploadError('network', message, error) : error
  }
}

export function offsetIn(answer: TransportResponse, file: TransportFile): number {
  const offset = answer.headers['upload-offset'] ?? ''
  if (!/^\d+$/.test(offset) || Number(offset) > file.size) throw badHeader('Upload-Offset', answer)
  return Number(offset)
}

/** Names the header, since the usual cause is a CORS rule that does not expose it. */
function badHeader(name: string, answer: TransportResponse): UploadError {
  const error = responseError(answer)
  return new UploadError('server', `No valid ${name} header in ${error.message}`, error)
}

/** Keys are ASCII without spaces and commas, and values are base64 of UTF-8. */
function encodeMetadata(fields: Record<string, unknown>): string {
  const base64 = (text: string): string =>
    btoa(Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(''))
  return Object.entries(fields)
    .filter(([key, value]) => key && value != null)
    .map(([key, value]) =>
      `${key.replace(/[^!-~]|,/gu, encodeURIComponent)} ${base64(fieldText(value))}`.trim(),
    )
    .join()
}
