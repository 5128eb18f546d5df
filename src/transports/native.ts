import { sleep } from '../core/abort'
import { scratchOf, withTraits } from '../core/built-in'
import type { TransportResponse } from '../core/request/types'
import { retryAfter } from '../core/retry'
import { KiB, MiB } from '../core/size'
import type { Stored, Transport } from '../core/transport'
import { callHandler, proofOf, provenFile, rangesIn, routeOf, wrongShape } from './handler-api'

/** Options of `nativeTransport`. */
export interface NativeTransportOptions {
  /** The handler's base URL. */
  url: string
}

interface Opened {
  id?: string
  needsHash?: boolean
  duplicate?: { name?: string }
  file?: unknown
}

// Up to here a round trip costs more than the hash, so the server is asked to merge with the last chunk.
const TINY = 64 * KiB
// A file this small may travel in the opening request, but only after a row of new files: a duplicate should send nothing.
const INLINE = 32 * KiB
const NEW_FILES_BEFORE_INLINE = 20
const POLL_MS = 1000

interface Notes {
  /** Once inline, always: only so can the server tell a repeated request from a duplicate. */
  inline: boolean
  merged: Stored
}

/** The protocol of `createUploadHandler`, which the `action` prop uses. */
export function nativeTransport({ url }: NativeTransportOptions): Transport {
  const uploadUrl = (id: string, rest = '', query?: Record<string, string>): string =>
    routeOf(url, `/uploads/${encodeURIComponent(id)}${rest}`, query)

  let newFilesInARow = 0

  return withTraits<string>(
    { takesDataAtEnd: true },
    {
      id: `native ${url}`,
      chunkSize: { min: 32 * KiB, max: 64 * MiB },

      async check({ file, request, data }) {
        const { name, size, type, lastModified, path, algorithm } = file
        const fingerprint = await file.fingerprint()
        const open = async (known?: object): Promise<TransportResponse<Opened | null>> =>
          callHandler(request, {
            url: routeOf(url, '/uploads'),
            data: {
              name,
              size,
              type,
              lastModified,
              path,
              fingerprint,
              algorithm,
              ...known,
              data: await data(),
            },
          })

        const notes = scratchOf<Notes>(file)
        notes.inline ||= size > 0 && size <= INLINE && newFilesInARow >= NEW_FILES_BEFORE_INLINE
        const content = notes.inline ? await base64Of(file.blob) : undefined
        let answer = await open(size <= TINY ? { ...(await proofOf(file)), content } : undefined)
        if (answer.data?.needsHash) answer = await open({ hash: await file.hash() })
        const { id, duplicate, file: merged } = answer.data ?? {}
        if (typeof id !== 'string') throw wrongShape(answer, 'id', 'text')
        const ranges = rangesIn(answer)
        newFilesInARow = duplicate ? 0 : newFilesInARow + 1
        notes.merged = merged ? await provenFile(merged, answer, file) : undefined
        return { session: id, uploaded: ranges, duplicate }
      },

      async sendChunk({ file, chunk, session, request }) {
        const answer = await callHandler<{ file?: unknown } | null>(request, {
          method: 'PUT',
          url: uploadUrl(session, '', { offset: String(chunk.start) }),
          // A browser sends a file faster than a slice of it.
          data: chunk.size === file.size ? file.blob : chunk.blob,
        })
        rangesIn(answer)
        return answer.data?.file ? provenFile(answer.data.file, answer, file) : undefined
      },

      async merge({ file, session, stored = scratchOf<Notes>(file).merged, request, data, signal }) {
        if (stored) return stored
        const body = { ...(await proofOf(file)), data: await data() }
        for (;;) {
          const answer = await callHandler(request, { url: uploadUrl(session, '/merge'), data: body })
          if (answer.status !== 202) return provenFile(answer.data, answer, file)
          await sleep(retryAfter(answer) || POLL_MS, signal)
        }
      },

      discard: ({ session, request }) => callHandler(request, { method: 'DELETE', url: uploadUrl(session) }),
    },
  )
}

async function base64Of(blob: Blob): Promise<string> {
  return btoa(String.fromCharCode(...new Uint8Array(await blob.arrayBuffer())))
}
