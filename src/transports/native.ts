import { sleep } from '../core/abort'
import { scratchOf, withTraits } from '../core/built-in'
import type { TransportResponse } from '../core/request/types'
import { retryAfter } from '../core/retry'
import { KiB, MiB } from '../core/size'
import type { Stored, Transport } from '../core/transport'
import { groupTransport } from './groups'
import type { GroupLimits } from './groups/wire'
import { callHandler, descriptionOf, proofOf, provenFile, rangesIn, routeOf, wrongShape } from './handler-api'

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
  groups?: GroupLimits
}

export interface Notes {
  /** The server has made the file already, in a request whose answer was lost. */
  merged: Stored
  wasInGroup: boolean
}

// Up to here a round trip costs more than the hash, so the server is asked to merge with the last chunk.
const TINY = 64 * KiB
// Up to here files go faster in groups; docs/performance.md has the measurement.
const SMALL = 512 * KiB
const POLL_MS = 1000

/** The protocol of `createUploadHandler`, which the `action` prop uses. */
export function nativeTransport({ url }: NativeTransportOptions): Transport {
  const uploadUrl = (id: string, rest = '', query?: Record<string, string>): string =>
    routeOf(url, `/uploads/${encodeURIComponent(id)}${rest}`, query)
  let limits: GroupLimits | undefined
  let hasGroupRoutes = true
  let inGroups: Transport | undefined

  /** Until the server has offered groups, files go alone. */
  function forSmallFile(size: number): Transport | undefined {
    const isSmall = size <= SMALL && limits && size <= limits.fileBytes
    if (!isSmall || !hasGroupRoutes) return undefined
    inGroups ??= groupTransport(url, limits!, () => {
      hasGroupRoutes = false
    })
    return inGroups
  }

  const transport: Transport<string> = {
    id: `native ${url}`,
    // Under the 100 MB that many CDNs allow.
    chunkSize: { min: 32 * KiB, max: 95 * MiB },

    async check({ file, request, data }) {
      const description = await descriptionOf(file)
      const open = async (known?: object): Promise<TransportResponse<Opened | null>> =>
        callHandler(request, {
          url: routeOf(url, '/uploads'),
          data: { ...description, ...known, data: await data() },
        })

      const notes = scratchOf<Notes>(file)
      // Only by its key can the server tell a file that has travelled in a group from a duplicate.
      const hasKey = file.size <= TINY || notes.wasInGroup
      let answer = await open(hasKey ? await proofOf(file) : undefined)
      if (answer.data?.needsHash) answer = await open({ hash: await file.hash() })
      const { id, duplicate, file: merged } = answer.data ?? {}
      if (typeof id !== 'string') throw wrongShape(answer, 'id', 'text')
      limits = answer.data?.groups
      notes.merged = merged ? await provenFile(merged, answer, file) : undefined
      return { session: id, uploaded: rangesIn(answer), duplicate }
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

    discard: ({ session, request }) =>
      session && callHandler(request, { method: 'DELETE', url: uploadUrl(session) }),
  }

  // A copy that an app has changed must get every call.
  return withTraits(
    {
      takesDataAtEnd: true,
      opensAhead: true,
      inGroup: (own, size) => (own === transport ? forSmallFile(size) : undefined),
    },
    transport,
  )
}
