// What passes between the engine and this package's own transports. Under symbols, it is no public name, and yet
// it survives an app's `{ ...transport }` or `{ ...file }`.
import type { Compressor } from './compression/compressor'
import { UploadError } from './error'
import type { TransportRequest } from './request/types'
import type { Chunk, Transport, TransportContext, TransportFile } from './transport'

/** The key of a file's notes; see `notesOf`. */
export const SCRATCH = Symbol()
const TRAITS = Symbol()
const COMPRESSED = Symbol()

export type CheckContext = Parameters<NonNullable<Transport['check']>>[0]

/** What the engine may know of a built-in protocol. */
export interface Traits {
  /** What `check` lists as uploaded is the server's own word, and shows that it still knows the session. */
  asksServer?: boolean
  /** A later visit shares no chunk with this one, so nothing of the upload is saved. */
  neverResumes?: boolean
  /** `data` counts when the file is finished, so a session may go on with other `data` than it began with. */
  takesDataAtEnd?: boolean
  /** More that a session is bound to, beside `data`. */
  addressOf?(file: TransportFile): Promise<Record<string, unknown>>
  /** The file goes in one request, so no error speaks of a chunk. */
  sendsWhole?: boolean
  /** A chunk can start anywhere, even though its size is fixed. */
  byOffset?: boolean
  /** Asked when no response has named the file: the chunks that the server still holds, if it waits for others. */
  leftOver?(context: CheckContext): Promise<number[] | undefined>
  /** Opening and merging cost the server little, so more files may be at that than are sending. */
  opensAhead?: boolean
  /** The transport that sends a file of this size together with others, if there is one now. */
  inGroup?(own: Transport, size: number): Transport | undefined
  /** True while the server has yet to say whether it takes a file of this size in a group. */
  awaitsOffer?(own: Transport, size: number): boolean
  /** What compresses its chunks, if the server takes such chunks now. */
  compressor?(own: Transport): Compressor | undefined
}

export function withTraits<Session>(traits: Traits, transport: Transport<Session>): Transport<Session> {
  return Object.assign(transport, { [TRAITS]: traits })
}

export function traitsOf(transport: Transport): Traits {
  return (transport as { [TRAITS]?: Traits })[TRAITS] ?? {}
}

export function withCompressed(chunk: Chunk, compressed: Blob): Chunk {
  return Object.assign(chunk, { [COMPRESSED]: compressed })
}

/** The chunk's bytes as gzip, if they are to be sent so. */
export function compressedOf(chunk: Chunk): Blob | undefined {
  return (chunk as { [COMPRESSED]?: Blob })[COMPRESSED]
}

/** The one note that comes from a saved row. */
export interface MergeNotes {
  key: string
}

/** A transport's notes on one file. They last as long as its task. */
export function notesOf<Notes>(file: TransportFile): Partial<Notes> {
  const holder = file as { [SCRATCH]?: Partial<Notes> }
  holder[SCRATCH] ??= {}
  return holder[SCRATCH]
}

/** The server holds every byte and yet made no file of them. Nothing is retried, and the next try restarts the upload. */
export class RestartNeeded extends UploadError {}

/** The file cannot travel in a group, and goes on by itself. */
export class GroupRejected extends UploadError {}

/** What a step gets for a file that travels in a group. */
export interface GroupMember {
  /** The same object for all files of one field. Only those have the same headers, and may share a request. */
  uploader: object
  mayCompress: boolean
  /** The file's bytes, read once. */
  content(): Promise<Uint8Array>
  /** A request for the whole group, which this file's own signal does not stop. */
  request(signal: AbortSignal, onProgress: (sent: number, total: number) => void): TransportRequest
  onProgress(fraction: number): void
  /** Tells that the server is up. */
  onResponse(): void
}

export function memberOf(context: TransportContext): GroupMember {
  return (context as TransportContext & { member: GroupMember }).member
}
