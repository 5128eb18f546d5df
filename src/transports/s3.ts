import { withTraits } from '../core/built-in'
import { UploadError } from '../core/error'
import { responseError } from '../core/request/response'
import type { TransportResponse } from '../core/request/types'
import { GiB, MiB } from '../core/size'
import type { Transport } from '../core/transport'
import { callHandler, descriptionOf, proofOf, provenFile, routeOf, wrongShape } from './handler-api'

/** Options of `s3Transport`. */
export interface S3TransportOptions {
  /** The base URL of `createS3Handler`, not of the bucket. */
  url: string
}

interface Opened {
  id?: string
  parts?: number[]
  needsHash?: boolean
  duplicate?: { name?: string }
}

interface Signed {
  url?: string
  headers?: Record<string, string>
}

const MOST_PARTS = 10_000
// The store answers these with 400, though another try may well pass.
const PASSING_FAULTS = ['BadDigest', 'ExpiredToken', 'IncompleteBody', 'RequestTimeout']

/** Sends the bytes straight to an S3-compatible store, by URLs that `createS3Handler` signs. */
export function s3Transport({ url }: S3TransportOptions): Transport {
  const uploadUrl = (id: string, rest = ''): string =>
    routeOf(url, `/uploads/${encodeURIComponent(id)}${rest}`)

  // The session is the handler's id of the upload. Another format needs another version in the id.
  return withTraits<string>(
    { takesDataAtEnd: true },
    {
      id: `s3 v1 ${url}`,
      chunkSize: 8 * MiB,
      fitChunkSize: (size, fileSize) =>
        Math.min(Math.max(size, 5 * MiB, Math.ceil(fileSize / MOST_PARTS)), 5 * GiB),

      async check({ file, saved, chunkSize, request, data }) {
        const described = await descriptionOf(file)
        const open = async (hash?: string): Promise<TransportResponse<Opened | null>> =>
          callHandler(request, {
            url: routeOf(url, '/uploads'),
            data: { ...described, hash, partSize: chunkSize, resume: saved, data: await data() },
          })

        let answer = await open()
        if (answer.data?.needsHash) answer = await open(await file.hash())
        const { id, parts, duplicate } = answer.data ?? {}
        if (typeof id !== 'string') throw wrongShape(answer, 'id', 'text')
        if (!Array.isArray(parts)) throw wrongShape(answer, 'parts', 'a list')
        return { session: id, uploaded: parts.map((number) => number - 1), duplicate }
      },

      async sendChunk({ chunk, session, request }) {
        const part = { number: chunk.index + 1, md5: await chunk.hash('md5') }
        async function signAndPut(): Promise<TransportResponse> {
          const signed = await callHandler<Signed | null>(request, {
            url: uploadUrl(session, '/parts'),
            data: part,
          })
          const { url, headers } = signed.data ?? {}
          if (typeof url !== 'string') throw responseError(signed)
          return request({
            method: 'PUT',
            url,
            headers,
            data: chunk.blob,
            external: true,
            validateStatus: () => true,
          })
        }

        let answer = await signAndPut()
        // The signature may have expired while the request waited for its turn, or the machine slept.
        if (answer.status === 403) answer = await signAndPut()
        if (answer.status >= 300) throw storeError(answer)
      },

      async merge({ file, session, request, data }) {
        const body = { ...(await proofOf(file)), data: await data() }
        const answer = await callHandler(request, { url: uploadUrl(session, '/merge'), data: body })
        return provenFile(answer.data, answer, file)
      },

      discard: ({ session, request }) => callHandler(request, { method: 'DELETE', url: uploadUrl(session) }),
    },
  )
}

/** Never `unauthorized`: a store's 403 is about the server's credentials, not the person's. */
function storeError(answer: TransportResponse): UploadError {
  const [code, message] = ['Code', 'Message'].map(
    (tag) => new RegExp(`<${tag}>([^<]*)`).exec(answer.data)?.[1],
  )
  const error = responseError(answer)
  if (!code) return error
  const kind = PASSING_FAULTS.includes(code) ? 'network' : 'server'
  return new UploadError(kind, [code, message].filter(Boolean).join(': '), error)
}
