import { scratchOf, withTraits } from '../core/built-in'
import { UploadError } from '../core/error'
import { randomId } from '../core/hex'
import type { Chunk, Stored, Transport, TransportFile } from '../core/transport'
import { filePart, finalResult, possibleResult, type ResultOption } from './form-protocols'
import { NameClaim, unusedName } from './name-claims'

/** Options of `webUploaderTransport`. */
export interface WebUploaderTransportOptions extends ResultOption {
  /** Where chunks are posted: WebUploader's `server`. */
  url: string
  /** The file's field; `'file'` unless given. */
  fileVal?: string
  /** Gets `guid`, `chunks` and `fileName` after the chunks, which then go strictly one at a time. */
  mergeUrl?: string
  /** For a server that appends each chunk to one file. None is ever repeated, and each try has a new name. */
  appends?: boolean
}

/** One try at a file. The server cannot be asked what it holds, so a saved one is never taken up. */
interface Try {
  guid: string
  /** The name on the server. */
  name: string
  /** The chunk that an appending server needs next; none while that is in doubt. */
  next: number | undefined
  lastChunksSent: number
  /** The server has named the file before it had the last chunk. */
  namedEarly?: boolean
}

/** For a back end that was written for WebUploader or plupload. */
export function webUploaderTransport(options: WebUploaderTransportOptions): Transport {
  const { url, mergeUrl, appends, fileVal = 'file' } = options
  const id = `web-uploader ${url}`
  const notesOf = scratchOf<{ current: Try }>
  // Servers with a merge URL keep parts by guid.
  const claimOn = ({ name }: TransportFile): NameClaim | undefined =>
    appends || mergeUrl ? undefined : new NameClaim(id, name)

  /** A server that keeps parts by name merges as soon as it has enough of them, whichever file they came from. */
  function noStaleParts(file: TransportFile, chunk: Chunk, stored: Stored | undefined): void {
    const current = notesOf(file).current!
    current.namedEarly ||= Boolean(stored?.url) && !current.lastChunksSent
    if (chunk.index < chunk.count - 1 || current.name !== file.name) return
    if (current.namedEarly && !stored?.url) throw new UploadError('corrupt')
    if (current.lastChunksSent === 1 || chunk.count === 1) claimOn(file)?.release()
  }

  const transport: Transport<string> = {
    id,
    maxConcurrency: appends || mergeUrl ? 1 : undefined,

    async check({ file, saved, chunkSize }) {
      const notes = notesOf(file)
      const { current } = notes
      if (current && current.guid === saved && (!appends || current.next !== undefined))
        return { session: saved }
      const holder = `${await file.fingerprint()} ${chunkSize}`
      const keepsName = !appends && !current?.namedEarly && (claimOn(file)?.take(holder) ?? true)
      notes.current = {
        guid: randomId(),
        name: keepsName ? file.name : unusedName(file.name),
        next: 0,
        lastChunksSent: 0,
      }
      return { session: notes.current.guid }
    },

    async sendChunk({ file, chunk, session: guid, request }) {
      const current = notesOf(file).current!
      const { name, next } = current
      current.next = undefined
      if (appends && chunk.index !== next)
        throw new UploadError('server', 'A chunk cannot be repeated', { status: 410 })
      if (chunk.index === chunk.count - 1) current.lastChunksSent++
      // A last chunk that is cut off or repeated may arrive after the merge, and wait there for the next file.
      if (current.lastChunksSent && chunk.count > 1 && name === file.name) claimOn(file)?.spoil()
      const form = {
        ...{ guid, id: `WU_FILE_${guid}`, name, type: file.type, size: file.size },
        lastModifiedDate: new Date(file.lastModified).toString(),
        ...(chunk.count > 1 && { chunks: chunk.count, chunk: chunk.index }),
        [fileVal]: filePart(chunk, { ...file, name }),
      }
      const answer = await request({ url, form })
      current.next = chunk.index + 1
      if (mergeUrl) return undefined
      const stored = possibleResult(answer, file, options)
      noStaleParts(file, chunk, stored)
      // The app has no other way to find the file.
      return stored && name !== file.name ? { ...stored, id: stored.id ?? name } : stored
    },
  }

  const merge: Transport<string>['merge'] = async ({ file, session: guid, chunkCount, request }) => {
    const fileName = notesOf(file).current?.name ?? file.name
    const data = new URLSearchParams({ guid, chunks: String(chunkCount), fileName })
    const stored = finalResult(await request({ url: mergeUrl, data }), file, options)
    // The answer is often empty, which leaves the guid as the server's only name for the file.
    return { ...stored, id: stored.id ?? guid }
  }

  return withTraits({ appends, takesDataAtEnd: true }, mergeUrl ? { ...transport, merge } : transport)
}
