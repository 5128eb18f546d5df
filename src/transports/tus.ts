import { scratchOf } from '../core/built-in'
import { UploadError } from '../core/error'
import { answerError } from '../core/request/answer'
import { fieldText } from '../core/request/body'
import type { TransportRequest, TransportRequestConfig, TransportResponse } from '../core/request/types'
import { isTransient } from '../core/retry'
import { KiB, MiB } from '../core/size'
import { defineTransport, type Transport, type TransportContext, type TransportFile } from '../core/transport'

/** Options of `tusTransport`. */
export interface TusTransportOptions {
  /** The endpoint at which the server creates uploads. */
  url: string
}

// Wrong offset, locked, wrong checksum: all are cured by asking for the offset again.
const ASK_AGAIN = [409, 423, 460]
const NOT_RESUMABLE = [403, 404, 410]

interface Notes {
  /** A server that rejects a file after its last byte still reports the upload as whole. */
  rejected: boolean
}

/** Uploads to any tus 1.0 server that has the creation extension. */
export function tusTransport({ url }: TusTransportOptions): Transport {
  // The session is the upload's absolute URL. Another format needs another version in the id.
  return defineTransport<string>({
    id: `tus v1 ${url}`,
    chunkSize: { min: 32 * KiB, max: 64 * MiB },
    maxConcurrency: 1,

    async check(context) {
      const { saved, file } = context
      const offset = saved ? await heldBytes(saved, context) : undefined
      const resumes = offset !== undefined && !(offset === file.size && scratchOf<Notes>(file).rejected)
      const session = resumes ? saved : await create(url, context)
      scratchOf<Notes>(file).rejected = false
      return { session, uploaded: resumes ? [[0, offset]] : [] }
    },

    async sendChunk({ file, chunk, session, request }) {
      // An empty upload is finished once it is created.
      if (!chunk.size) return
      const answer = await call(request, {
        method: 'PATCH',
        url: session,
        headers: { 'Content-Type': 'application/offset+octet-stream', 'Upload-Offset': chunk.start },
        data: chunk.blob,
      }).catch((error: unknown) => {
        if (error instanceof UploadError && !isTransient(error)) scratchOf<Notes>(file).rejected = true
        throw error
      })
      // A server may keep only a part of what it was sent.
      if (offsetIn(answer, file) !== chunk.end) throw answerError(answer, 'network')
      return chunk.end === file.size ? { response: answer.data || undefined } : undefined
    },

    merge: ({ session, stored }) => ({
      id: new URL(session).pathname.split('/').findLast(Boolean),
      url: session,
      response: stored?.response,
    }),

    async discard(context) {
      const { session, file, request } = context
      const offset = await heldBytes(session, context)
      // A whole upload may be the file that another tab has just finished.
      if (offset !== undefined && offset < file.size) await call(request, { method: 'DELETE', url: session })
    },
  })
}

async function create(url: string, { file, request, data }: TransportContext): Promise<string> {
  const fields = { ...(await data()), filename: file.name, filetype: file.type, relativePath: file.path }
  const headers = { 'Upload-Length': file.size, 'Upload-Metadata': encodeMetadata(fields) }
  const answer = await call(request, { url, headers })
  if (!answer.headers.location) throw badHeader('Location', answer)
  return new URL(answer.headers.location, answer.url).href
}

/** How much of the file an upload holds, or nothing if it is gone, someone else's, or of another length. */
async function heldBytes(url: string, { file, request }: TransportContext): Promise<number | undefined> {
  const validateStatus = (status: number): boolean => status < 300 || NOT_RESUMABLE.includes(status)
  const answer = await call(request, { method: 'HEAD', url, validateStatus })
  const length = Number(answer.headers['upload-length'] ?? file.size)
  return answer.status < 300 && length === file.size ? offsetIn(answer, file) : undefined
}

async function call(request: TransportRequest, config: TransportRequestConfig): Promise<TransportResponse> {
  try {
    return await request({
      ...config,
      withData: false,
      headers: { ...config.headers, 'Tus-Resumable': '1.0.0' },
    })
  } catch (error) {
    const passing = error instanceof UploadError && ASK_AGAIN.includes(error.status ?? 0)
    throw passing ? new UploadError('network', error.message, error) : error
  }
}

function offsetIn(answer: TransportResponse, file: TransportFile): number {
  const offset = answer.headers['upload-offset'] ?? ''
  if (!/^\d+$/.test(offset) || Number(offset) > file.size) throw badHeader('Upload-Offset', answer)
  return Number(offset)
}

/** Names the header, since the usual cause is a CORS rule that does not expose it. */
function badHeader(name: string, answer: TransportResponse): UploadError {
  const error = answerError(answer)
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
