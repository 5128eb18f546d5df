import { scratchOf, withTraits } from '../../core/built-in'
import { UploadError } from '../../core/error'
import { responseError } from '../../core/request/response'
import type { TransportResponse } from '../../core/request/types'
import { KiB, MiB, parseSize } from '../../core/size'
import type { Stored, Transport, TransportContext, TransportFile } from '../../core/transport'
import type { MaybePromise } from '../../core/types'
import { NameClaim, unusedName } from '../name-claims'
import { finishing, forgetDoubt, isSound } from './finish'
import { call, create, head, offsetIn } from './protocol'
import { emptyFileError, nameOnTusPhp } from './tus-php'

type Headers = TransportResponse['headers']

/** Options of `tusTransport`. */
export interface TusTransportOptions {
  /** The endpoint at which the server creates uploads. */
  url: string
  /** Metadata for this file, over the name, the type and the `data` fields. */
  metadata?(file: TransportFile): MaybePromise<Record<string, unknown> | undefined>
  /** For a host that allows only certain sizes; the `chunk-size` prop gives way to it. */
  chunkSize?: Transport['chunkSize']
  /** Finds `url` and `id` in the last answer's body, or in the headers of the upload's answers, by lower-case name. */
  result?(body: TransportResponse['data'], file: TransportFile, headers: Headers): Stored | undefined
}

interface ForCreatedUploads extends Omit<TusTransportOptions, 'url' | 'metadata'> {
  /** The URL of an upload that the app's server has created for this file, in place of `url`. */
  uploadUrl(file: TransportFile): MaybePromise<string>
}

/** The upload's absolute URL; for `result`, with the headers of its creation. */
type Session = string | { url: string; headers: Headers }

interface Notes {
  metadata: Record<string, unknown>
  headers: Headers
}

const urlOf = (session: Session): string => (typeof session === 'string' ? session : session.url)

/** Uploads to any tus 1.0 server. */
export function tusTransport(options: TusTransportOptions | ForCreatedUploads): Transport {
  const { url, uploadUrl, metadata, chunkSize, result } = options as Partial<
    TusTransportOptions & ForCreatedUploads
  >
  if (url && uploadUrl) throw new TypeError('Give either "url" or "uploadUrl", not both')
  // Another format of the session needs another version here.
  const id = `tus v1 ${url}`

  async function metadataOf(file: TransportFile): Promise<Record<string, unknown>> {
    return (scratchOf<Notes>(file).metadata ??= { ...(await metadata?.(file)) })
  }

  async function offsetOf(upload: string, context: TransportContext): Promise<number | undefined> {
    const { offset, answer } = await head(upload, context)
    scratchOf<Notes>(context.file).headers = answer.headers
    return isSound(context.file, offset) ? offset : undefined
  }

  async function createUpload(context: TransportContext): Promise<Session> {
    const { file, data } = context
    const own = { filename: file.name, filetype: file.type, relativePath: file.path }
    const fields = { ...(await data()), ...own, ...(await metadataOf(file)) }
    let created = await create(url!, fields, context)
    const name = await nameOnTusPhp(created.url, context)
    if (name && !file.size) throw emptyFileError()
    if (name === 'taken' || (name && !new NameClaim(id, fields.filename).take(created.url)))
      created = await create(url!, { ...fields, filename: unusedName(fields.filename) }, context)
    return result ? created : created.url
  }

  return withTraits<Session>(
    { byOffset: true, addressOf: metadataOf },
    {
      id,
      chunkSize: chunkSize ?? { min: 32 * KiB, max: 64 * MiB },
      fitChunkSize: (wanted, fileSize) =>
        allowedSize(wanted, typeof chunkSize === 'function' ? chunkSize(fileSize) : chunkSize),
      maxConcurrency: 1,

      async check(context) {
        const { saved, file } = context
        let session = saved
        let offset = saved && (await offsetOf(urlOf(saved), context))
        if (typeof offset !== 'number') {
          session = uploadUrl ? await uploadUrl(file) : await createUpload(context)
          if (!session) throw new TypeError('"uploadUrl" gave no URL')
          offset = uploadUrl ? await offsetOf(urlOf(session), context) : 0
          if (offset === undefined)
            throw new UploadError('server', '"uploadUrl" gave no open upload of this length')
        }
        forgetDoubt(file)
        return { session, uploaded: [[0, offset]] }
      },

      async sendChunk(context) {
        const { file, chunk, session, request } = context
        // An empty upload is finished once it is created.
        if (!chunk.size) return
        const headers = { 'Content-Type': 'application/offset+octet-stream', 'Upload-Offset': chunk.start }
        const data = chunk.size === file.size ? file.blob : chunk.blob
        const send = (): Promise<TransportResponse> =>
          call(request, { method: 'PATCH', url: urlOf(session), headers, data })
        const isLast = chunk.end === file.size
        const answer = await (isLast ? finishing(urlOf(session), context, send) : send())
        // A server may keep only a part of what it was sent.
        if (offsetIn(answer, file) !== chunk.end) throw responseError(answer, 'network')
        scratchOf<Notes>(file).headers = answer.headers
        return isLast ? { response: answer.data || undefined } : undefined
      },

      merge({ file, session, stored }) {
        const upload = urlOf(session)
        const usual = {
          id: upload
            .replace(/\/*([?#].*)?$/s, '')
            .split('/')
            .pop(),
          url: upload,
          response: stored?.response,
        }
        new NameClaim(id, file.name).release(upload)
        if (!result) return usual
        const headers = {
          ...(typeof session === 'object' && session.headers),
          ...scratchOf<Notes>(file).headers,
        }
        const found = result(stored?.response, file, headers)
        if (!found?.url && found?.id == null)
          throw new Error(
            `"result" found nothing; the readable headers are ${Object.keys(headers).join(', ')}`,
          )
        return { ...usual, ...found }
      },

      async discard(context) {
        const { session, file, request } = context
        new NameClaim(id, file.name).release(urlOf(session))
        const { offset } = await head(urlOf(session), context)
        // A whole upload may be the file that another tab has just finished.
        if (offset !== undefined && offset < file.size)
          await call(request, { method: 'DELETE', url: urlOf(session) })
      },
    },
  )
}

function allowedSize(
  wanted: number,
  allowed: Exclude<Transport['chunkSize'], (size: number) => unknown>,
): number {
  if (allowed === undefined) return wanted
  const { min, max } = typeof allowed === 'object' ? allowed : { min: allowed, max: allowed }
  return Math.min(Math.max(wanted, parseSize(min, 'chunkSize')), parseSize(max, 'chunkSize'))
}
