import { sleep } from '../core/abort'
import { compressedOf, withTraits } from '../core/built-in'
import type { TransportResponse } from '../core/request/types'
import { retryAfter } from '../core/retry'
import { KiB, MiB } from '../core/size'
import type { Transport } from '../core/transport'
import { BodySender } from './body-sender'
import { groupTransport } from './groups'
import type { GroupLimits } from './groups/protocol'
import {
  callHandler,
  deleteUpload,
  descriptionOf,
  proofOf,
  verifiedFile,
  rangesIn,
  routeOf,
  wrongShape,
} from './handler-api'
import { nativeNotesOf } from './native-notes'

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

// Up to here a round trip costs more than the hash, so the server is asked to merge with the last chunk.
const MAX_TINY_SIZE = 64 * KiB
// Up to here files go faster in groups; docs/performance.md has the measurement.
const MAX_GROUPED_SIZE = 512 * KiB
const POLL_MS = 1000

/** Throws for a response to a chunk that does not say which bytes the server has. */
function withRanges(response: TransportResponse): TransportResponse {
  rangesIn(response)
  return response
}

/** The protocol of `createUploadHandler`, which the `action` prop uses. */
export function nativeTransport({ url }: NativeTransportOptions): Transport {
  const uploadPath = (id: string): string => `/uploads/${encodeURIComponent(id)}`
  const bodies = new BodySender(url)
  let hasOpened = false
  let limits: GroupLimits | undefined
  let hasGroupRoutes = true
  let groups: Transport | undefined

  /** Until the server has offered groups, files go alone. */
  function groupTransportFor(size: number): Transport | undefined {
    if (!limits || !hasGroupRoutes) return undefined
    const isSmall = size <= MAX_GROUPED_SIZE && size <= limits.fileBytes
    if (!isSmall) return undefined
    groups ??= groupTransport({ url, limits, bodies }, () => {
      hasGroupRoutes = false
    })
    return groups
  }

  const transport: Transport<string> = {
    id: `native ${url}`,
    // Under the 100 MB that many CDNs allow.
    chunkSize: { min: 32 * KiB, max: 95 * MiB },

    async check({ file, request, data }) {
      const description = await descriptionOf(file)
      const open = async (known?: object): Promise<TransportResponse<Opened | null>> =>
        bodies.open(request, { ...description, ...known, data: await data() })

      const notes = nativeNotesOf(file)
      // The proof is the hash and the task's idempotency key. Only by that key can the server tell a file that has
      // travelled in a group from a duplicate.
      const sendsProof = file.size <= MAX_TINY_SIZE || notes.wasInGroup
      const proof = sendsProof ? await proofOf(file) : undefined
      let response = await open(proof)
      if (response.data?.needsHash) response = await open({ hash: await file.hash() })
      const { id, duplicate, file: merged } = response.data ?? {}
      if (typeof id !== 'string') throw wrongShape(response, 'id', 'text')
      hasOpened = true
      limits = response.data?.groups
      notes.merged = merged ? await verifiedFile(merged, response, file) : undefined
      return { session: id, uploaded: rangesIn(response), duplicate }
    },

    async sendChunk({ file, chunk, session, request }) {
      const response = await bodies.send(request, {
        method: 'PUT',
        path: uploadPath(session),
        query: { offset: String(chunk.start) },
        // A browser sends a file faster than a slice of it.
        body: chunk.size === file.size ? file.blob : chunk.blob,
        compressed: compressedOf(chunk),
        read: withRanges,
      })
      return response.data?.file ? verifiedFile(response.data.file, response, file) : undefined
    },

    async merge({ file, session, stored, request, data, signal }) {
      const merged = stored ?? nativeNotesOf(file).merged
      if (merged) return merged
      const proof = await proofOf(file)
      const body = { ...proof, data: await data() }
      const mergeUrl = routeOf(url, `${uploadPath(session)}/merge`)
      // 202 says that the server is still merging.
      for (;;) {
        const response = await callHandler(request, { url: mergeUrl, data: body })
        if (response.status !== 202) return verifiedFile(response.data, response, file)
        await sleep(retryAfter(response) || POLL_MS, signal)
      }
    },

    async discard({ session, request }) {
      if (session) await deleteUpload(request, routeOf(url, uploadPath(session)))
    },
  }

  // A copy that an app has changed must get every call.
  return withTraits(
    {
      asksServer: true,
      takesDataAtEnd: true,
      opensAhead: true,
      inGroup: (own, size) => (own === transport ? groupTransportFor(size) : undefined),
      awaitsOffer: (own, size) => own === transport && !hasOpened && size <= MAX_GROUPED_SIZE,
      compressor: (own) => (own === transport ? bodies.compressor : undefined),
    },
    transport,
  )
}
