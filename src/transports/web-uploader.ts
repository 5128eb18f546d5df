import { notesOf, withTraits } from '../core/built-in'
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

/** One attempt at a file. The server cannot be asked what it holds, so a saved one is never taken up. */
interface Attempt {
  guid: string
  /** The name on the server. */
  name: string
  /** The chunk that an appending server needs next; none while that is unknown. */
  nextIndex: number | undefined
  lastChunksSent: number
  /** The server has named the file before it had the last chunk. */
  namedEarly?: boolean
}

function attemptOf(file: TransportFile): Attempt | undefined {
  return notesOf<{ attempt: Attempt }>(file).attempt
}

/** For a back end that was written for WebUploader or plupload. */
export function webUploaderTransport(options: WebUploaderTransportOptions): Transport {
  const { url, mergeUrl, appends, fileVal = 'file' } = options
  const id = `web-uploader ${url}`

  /** Servers with a merge URL keep parts by guid, and those that append get a new name each time. */
  function claimOf(file: TransportFile): NameClaim | undefined {
    if (appends || mergeUrl) return undefined
    return new NameClaim(id, file.name)
  }

  function canContinue(attempt: Attempt, savedGuid: string | undefined): boolean {
    if (attempt.guid !== savedGuid) return false
    return !appends || attempt.nextIndex !== undefined
  }

  /** The file's own name, unless the server may hold other bytes under it. */
  function takeName(file: TransportFile, holder: string, previous: Attempt | undefined): string {
    if (appends || previous?.namedEarly) return unusedName(file.name)
    const claim = claimOf(file)
    if (claim && !claim.take(holder)) return unusedName(file.name)
    return file.name
  }

  /** A server that keeps parts by name merges as soon as it has enough of them, whichever file they came from. */
  function guardAgainstStaleParts(file: TransportFile, chunk: Chunk, stored: Stored | undefined): void {
    const attempt = attemptOf(file)!
    if (stored?.url && !attempt.lastChunksSent) attempt.namedEarly = true
    if (chunk.index < chunk.count - 1 || attempt.name !== file.name) return
    if (attempt.namedEarly && !stored?.url) throw new UploadError('corrupt')
    if (attempt.lastChunksSent === 1 || chunk.count === 1) claimOf(file)?.release()
  }

  function formOf(file: TransportFile, chunk: Chunk, guid: string, name: string): Record<string, unknown> {
    const form: Record<string, unknown> = {
      guid,
      id: `WU_FILE_${guid}`,
      name,
      type: file.type,
      size: file.size,
      lastModifiedDate: new Date(file.lastModified).toString(),
    }
    if (chunk.count > 1) {
      form.chunks = chunk.count
      form.chunk = chunk.index
    }
    form[fileVal] = filePart(chunk, { ...file, name })
    return form
  }

  const transport: Transport<string> = {
    id,
    maxConcurrency: appends || mergeUrl ? 1 : undefined,

    async check({ file, saved, chunkSize }) {
      const previous = attemptOf(file)
      if (previous && canContinue(previous, saved)) return { session: saved }

      const holder = `${await file.fingerprint()} ${chunkSize}`
      const name = takeName(file, holder, previous)
      const guid = randomId()
      notesOf<{ attempt: Attempt }>(file).attempt = { guid, name, nextIndex: 0, lastChunksSent: 0 }
      return { session: guid }
    },

    async sendChunk({ file, chunk, session: guid, request }) {
      const attempt = attemptOf(file)!
      const { name, nextIndex } = attempt
      attempt.nextIndex = undefined
      if (appends && chunk.index !== nextIndex) {
        throw new UploadError('server', 'A chunk cannot be repeated', { status: 410 })
      }
      if (chunk.index === chunk.count - 1) attempt.lastChunksSent++
      // A last chunk that is cut off or repeated may arrive after the merge, and wait there for the next file.
      if (attempt.lastChunksSent && chunk.count > 1 && name === file.name) claimOf(file)?.block()

      const response = await request({ url, form: formOf(file, chunk, guid, name) })
      attempt.nextIndex = chunk.index + 1
      if (mergeUrl) return undefined

      const stored = possibleResult(response, file, options)
      guardAgainstStaleParts(file, chunk, stored)
      if (!stored || name === file.name) return stored
      // The app has no other way to find the file.
      return { ...stored, id: stored.id ?? name }
    },
  }

  if (mergeUrl) {
    transport.merge = async ({ file, session: guid, chunkCount, request }) => {
      const fileName = attemptOf(file)?.name ?? file.name
      const data = new URLSearchParams({ guid, chunks: String(chunkCount), fileName })
      const response = await request({ url: mergeUrl, data })
      const stored = finalResult(response, file, options)
      // The body is often empty, which leaves the guid as the server's only name for the file.
      return { ...stored, id: stored.id ?? guid }
    }
  }

  return withTraits({ appends, takesDataAtEnd: true }, transport)
}
