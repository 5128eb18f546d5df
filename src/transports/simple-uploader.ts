import { withTraits, type CheckContext, type Traits } from '../core/built-in'
import { responseError } from '../core/request/response'
import type { TransportResponse } from '../core/request/types'
import { MiB } from '../core/size'
import { defineTransport, type Stored, type Transport, type TransportFile } from '../core/transport'
import { fieldOf, filePart, finalResult, possibleResult, type ResultOption } from './form-protocols'
import { fieldsOf } from './simple-uploader-fields'
import { chunksLeftOver, heldChunks, isTestResult, saysPresent, type ChunkTest } from './simple-uploader-held'

/** Options of `simpleUploaderTransport`. */
export interface SimpleUploaderTransportOptions extends ResultOption {
  /** Where chunks are tested and posted: these clients' `target`. */
  url: string
  /** Whose field names to use: simple-uploader.js's unless given, flow.js's or Resumable.js's. */
  dialect?: 'simple' | 'flow' | 'resumable'
  /** Rounds the chunk count up. Without it the last chunk grows, to less than twice the size. */
  forceChunkSize?: boolean
  /** `false` never asks the server what it holds, so nothing resumes after a reload. */
  testChunks?: boolean
  /** The file's field; `'file'` unless given. */
  fileParameterName?: string
  /** Gets the file's fields after the chunks, as JSON and in the query. Not for a server that merges by itself. */
  mergeUrl?: string
}

interface Session {
  /** Chunks go by number, so those that the server had before this browser began may be of another size. */
  trusted: boolean
  /** Follows the hash in the identifier. */
  suffix?: string
}

// The sample servers of flow.js and Resumable.js refuse a chunk with these words and a 200.
const REJECTION = /^(invalid|non)_(flow|resumable|uploader)_request/

/** For a back end that was written for simple-uploader.js (vue-simple-uploader), flow.js or Resumable.js. */
export function simpleUploaderTransport(options: SimpleUploaderTransportOptions): Transport {
  const { url, mergeUrl, dialect = 'simple', forceChunkSize = false, fileParameterName = 'file' } = options
  const testsChunks = options.testChunks !== false

  function chunkTestOf({ file, chunkSize, chunkCount, saved, request }: CheckContext): ChunkTest {
    const suffix = (saved as Session | undefined)?.suffix
    return async (index) => {
      const params = await fieldsOf(dialect, { file, chunkSize, chunkCount, suffix }, index)
      return request({ method: 'GET', url, params, validateStatus: isTestResult })
    }
  }

  const traits: Traits = { takesDataAtEnd: true }
  if (testsChunks && !mergeUrl) {
    traits.leftOver = (context) => chunksLeftOver(context.chunkCount, chunkTestOf(context))
  }

  const transport = withTraits<Session>(traits, {
    id: `simple-uploader ${dialect} ${forceChunkSize} ${url}`,
    chunkSize: MiB,
    growLastChunk: !forceChunkSize,

    async check(context) {
      const { saved, file, chunkSize, chunkCount } = context
      if (!testsChunks) return { session: { trusted: false } }
      const test = chunkTestOf(context)
      const first = await test(0)
      if (saysFinished(first)) {
        const found = possibleResult(first, file, options)
        const result = saved ? await withIdentifier(found, file, saved) : found
        // If `result` finds nothing, only sending the chunks again gets a response that names the file.
        if (!result) return { session: saved ?? { trusted: false } }
        return { duplicate: true, result }
      }
      if (saved && !saved.trusted) return { session: saved }
      const held = await heldChunks(first, chunkCount, test)
      if (saved || !held?.length) return { session: { trusted: true }, uploaded: held }

      // Chunks from elsewhere are overwritten, unless the server could merge one of them before that.
      const firstInTheWay = mergeUrl || chunkCount === 1 ? chunkCount : chunkCount - 1
      const inTheWay = held.some((index) => index >= firstInTheWay)
      return { session: { trusted: false, suffix: inTheWay ? `-${chunkSize}` : undefined } }
    },

    async sendChunk({ file, chunk, session, request, data }) {
      const layout = { file, chunkSize: chunk.nominalSize, chunkCount: chunk.count, suffix: session.suffix }
      const fields = await fieldsOf(dialect, layout, chunk.index)
      // Resumable.js also puts all fields in the query.
      const params = dialect === 'resumable' ? { ...(await data()), ...fields } : undefined
      const response = await request({
        url,
        params,
        form: { ...fields, [fileParameterName]: filePart(chunk, file) },
      })
      if (typeof response.data === 'string' && REJECTION.test(response.data)) throw responseError(response)
      if (!mergeUrl && needsMerge(response)) {
        throw new Error('The server answered needMerge, but no "mergeUrl" is set')
      }
      if (!mergeUrl) return withIdentifier(possibleResult(response, file, options), file, session)
      // A server with a merge URL may still store a file of one chunk at once.
      const isFinal = chunk.count === 1 && fieldOf(response, 'needMerge') === false
      return isFinal ? possibleResult(response, file, options) : undefined
    },
  })
  if (!mergeUrl) return transport

  return defineTransport<Session>({
    ...transport,
    async merge({ stored, session, request, file, chunkSize, chunkCount }) {
      if (stored?.url || stored?.id) return stored
      const fields = await fieldsOf(dialect, { file, chunkSize, chunkCount, suffix: session.suffix })
      const response = await request({ url: mergeUrl, params: fields, data: fields })
      return withIdentifier(finalResult(response, file, options), file, session)
    },
  })
}

/** Many servers name a file by its identifier alone, which an app can work out only if that is the hash. */
async function withIdentifier<Found extends Stored | undefined>(
  stored: Found,
  file: TransportFile,
  { suffix }: Session,
): Promise<Found> {
  if (!stored || !suffix || stored.id != null) return stored
  const identifier = (await file.hash()) + suffix
  return { ...stored, id: identifier }
}

function saysFinished(response: TransportResponse): boolean {
  return saysPresent(response) && fieldOf(response, 'skipUpload') === true && !needsMerge(response)
}

function needsMerge(response: TransportResponse): boolean {
  return fieldOf(response, 'needMerge') === true
}
