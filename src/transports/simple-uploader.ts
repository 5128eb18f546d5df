import { withTraits, type CheckContext } from '../core/built-in'
import { responseError } from '../core/request/response'
import type { TransportResponse } from '../core/request/types'
import { MiB } from '../core/size'
import { defineTransport, type Stored, type Transport, type TransportFile } from '../core/transport'
import { fieldOf, filePart, finalResult, possibleResult, type ResultOption } from './form-protocols'
import { fieldsOf } from './simple-uploader-fields'
import { chunksLeftOver, heldChunks, isTestAnswer, saysPresent } from './simple-uploader-held'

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
const REFUSAL = /^(invalid|non)_(flow|resumable|uploader)_request/

/** For a back end that was written for simple-uploader.js (vue-simple-uploader), flow.js or Resumable.js. */
export function simpleUploaderTransport(options: SimpleUploaderTransportOptions): Transport {
  const { url, mergeUrl, dialect = 'simple', forceChunkSize = false, fileParameterName = 'file' } = options

  function testerOf({ saved, request, ...cut }: CheckContext): (index: number) => Promise<TransportResponse> {
    return async (index) => {
      const params = await fieldsOf(
        dialect,
        { ...cut, suffix: (saved as Session | undefined)?.suffix },
        index,
      )
      return request({ method: 'GET', url, params, validateStatus: isTestAnswer })
    }
  }

  const transport = withTraits<Session>(
    {
      takesDataAtEnd: true,
      leftOver:
        mergeUrl || options.testChunks === false
          ? undefined
          : (context) => chunksLeftOver(context.chunkCount, testerOf(context)),
    },
    {
      id: `simple-uploader ${dialect} ${forceChunkSize} ${url}`,
      chunkSize: MiB,
      growLastChunk: !forceChunkSize,

      async check(context) {
        const { saved, file, chunkSize, chunkCount } = context
        if (options.testChunks === false) return { session: { trusted: false } }
        const test = testerOf(context)
        const first = await test(0)
        if (saysPresent(first) && fieldOf(first, 'skipUpload') === true && !needsMerge(first)) {
          const found = possibleResult(first, file, options)
          const result = saved ? await findable(found, file, saved) : found
          // If `result` finds nothing, only sending the chunks again gets an answer that names the file.
          return result ? { duplicate: true, result } : { session: saved ?? { trusted: false } }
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
        const cut = { file, chunkSize: chunk.nominalSize, chunkCount: chunk.count, suffix: session.suffix }
        const fields = await fieldsOf(dialect, cut, chunk.index)
        const params = dialect === 'resumable' ? { ...(await data()), ...fields } : undefined
        const answer = await request({
          url,
          params,
          form: { ...fields, [fileParameterName]: filePart(chunk, file) },
        })
        if (typeof answer.data === 'string' && REFUSAL.test(answer.data)) throw responseError(answer)
        if (!mergeUrl && needsMerge(answer)) {
          throw new Error('The server answered needMerge, but no "mergeUrl" is set')
        }
        if (!mergeUrl) return findable(possibleResult(answer, file, options), file, session)
        // A server with a merge URL may still store a file of one chunk at once.
        const isFinal = chunk.count === 1 && fieldOf(answer, 'needMerge') === false
        return isFinal ? possibleResult(answer, file, options) : undefined
      },
    },
  )
  if (!mergeUrl) return transport

  return defineTransport<Session>({
    ...transport,
    async merge({ stored, session, request, ...cut }) {
      if (stored?.url || stored?.id) return stored
      const fields = await fieldsOf(dialect, { ...cut, suffix: session.suffix })
      const answer = await request({ url: mergeUrl, params: fields, data: fields })
      return findable(finalResult(answer, cut.file, options), cut.file, session)
    },
  })
}

/** Many servers name a file by its identifier alone, which an app can work out only if that is the hash. */
async function findable<Found extends Stored | undefined>(
  stored: Found,
  file: TransportFile,
  { suffix }: Session,
): Promise<Found> {
  return stored && suffix && stored.id == null ? { ...stored, id: (await file.hash()) + suffix } : stored
}

function needsMerge(answer: TransportResponse): boolean {
  return fieldOf(answer, 'needMerge') === true
}
