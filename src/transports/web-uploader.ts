import { scratchOf } from '../core/built-in'
import { randomId } from '../core/hex'
import { defineTransport, type Transport } from '../core/transport'
import { filePart, finalResult, possibleResult, type ResultOption } from './form-protocols'

/** Options of `webUploaderTransport`. */
export interface WebUploaderTransportOptions extends ResultOption {
  /** Where chunks are posted: WebUploader's `server`. */
  url: string
  /** The file's field; `'file'` unless given. */
  fileVal?: string
  /** Gets `guid`, `chunks` and `fileName` after the chunks, which then go strictly one at a time. */
  mergeUrl?: string
}

/** For a back end that was written for WebUploader. */
export function webUploaderTransport(options: WebUploaderTransportOptions): Transport {
  const { url, mergeUrl, fileVal = 'file' } = options

  const transport = defineTransport<string>({
    id: `web-uploader ${url}`,

    // The server cannot be asked what it holds, so a guid lasts for one task and a saved one is never used.
    check: ({ file }) => ({ session: (scratchOf<{ guid: string }>(file).guid ??= randomId()) }),

    async sendChunk({ file, chunk, session: guid, request }) {
      const { name, type, size } = file
      const form = {
        ...{ guid, id: `WU_FILE_${guid}`, name, type, size },
        lastModifiedDate: new Date(file.lastModified).toString(),
        ...(chunk.count > 1 && { chunks: chunk.count, chunk: chunk.index }),
        [fileVal]: filePart(chunk, file),
      }
      const answer = await request({ url, form })
      return mergeUrl ? undefined : possibleResult(answer, file, options)
    },
  })
  if (!mergeUrl) return transport

  return defineTransport<string>({
    ...transport,
    maxConcurrency: 1,

    async merge({ file, session: guid, chunkCount, request }) {
      const data = new URLSearchParams({ guid, chunks: String(chunkCount), fileName: file.name })
      const stored = finalResult(await request({ url: mergeUrl, data }), file, options)
      // The answer is often empty, which leaves the guid as the server's only name for the file.
      return { ...stored, id: stored.id ?? guid }
    },
  })
}
