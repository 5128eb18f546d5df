import type { Readable } from 'node:stream'
import { parseDigest } from '../hashing/algorithm'
import { parseDescription, type Description, type Proof } from './description'
import type { Json } from './http/body'
import { isId } from './ids'
import type { Usage } from './options'

/** What a store keeps of an open upload. */
export interface Header extends Description {
  owner: string
}

/** What a store keeps of a finished file, beside its content. */
export interface FileRecord extends Omit<Header, 'lastModified' | 'key'> {
  id: string
  hash: string
  /** The path under which the handler was reached. */
  base?: string
  /** When it is deleted, unless it has been kept. */
  expiresAt?: number
  /** `onComplete` has not succeeded yet. */
  unannounced?: boolean
  /** What `onComplete` returned. */
  result?: unknown
}

/** A client's request to make a file. */
export interface MergeRequest extends Proof {
  owner: string
  /** Stands for the key, if there is none. */
  uploadId: string
}

/** The request, with the handler's terms. */
export interface Merge<Stored> extends MergeRequest {
  base: string
  /** Milliseconds that the file lasts unless it is kept. */
  lifetime?: number
  /** Calls `onComplete`. */
  announce?(record: Stored): Promise<unknown>
  /** The file that the same request has made, if its client may not have heard of it. It may be deleted by now. */
  recall(): Stored | undefined
}

/** Calls `beforeUpload`, with the owner's other open uploads. */
export type Admit = (pending: Usage) => Promise<void>

/** What the routes and `handler.files` need of a store's finished files. */
export interface FileStore<Stored extends FileRecord> {
  read(id: unknown): Promise<Stored | undefined>
  open(record: Stored): Promise<Readable | undefined>
  list(owner?: string): AsyncIterable<Stored>
  usage(owner: string): Promise<Usage>
  /** These two give false if there is no such file. */
  remove(id: string): Promise<boolean>
  keep(id: string): Promise<boolean>
  /** Notes that `onComplete` has succeeded, unless the file has been deleted meanwhile. */
  noteResult(id: string, result: unknown, lifetime?: number): Promise<void>
}

export function newRecord<Stored>(id: string, header: Header, merge: Merge<Stored>): FileRecord {
  const { owner, name, size, type, path, fingerprint, algorithm } = header
  const { hash, data = header.data, base, lifetime } = merge
  const expiresAt = lifetime && Date.now() + lifetime
  const unannounced = Boolean(merge.announce)
  return {
    id,
    owner,
    name,
    size,
    type,
    path,
    fingerprint,
    algorithm,
    hash,
    data,
    base,
    expiresAt,
    unannounced,
  }
}

/** Gives nothing for text that is no longer what a store wrote. */
export function parseHeader<Stored extends Header>(text: string): Stored | undefined {
  try {
    const json = JSON.parse(text) as Json
    parseDescription(json)
    const isWhole = typeof json.owner === 'string' && Boolean(json.algorithm)
    return isWhole ? (json as unknown as Stored) : undefined
  } catch {
    return undefined
  }
}

export function parseRecord<Stored extends FileRecord>(text: string): Stored | undefined {
  const record = parseHeader<Stored>(text)
  if (!record || !isId(record.id)) return undefined
  return parseDigest(record.hash, record.algorithm) ? record : undefined
}

export function usageOf(sizes: number[]): Usage {
  return { files: sizes.length, bytes: sizes.reduce((sum, size) => sum + size, 0) }
}

export function addToUsage(usage: Usage, size: number, sign: 1 | -1 = 1): void {
  usage.files += sign
  usage.bytes += sign * size
}

/** The name of the marker by which a store finds a file that is to expire. Such names sort by time. */
export function deadlineName({ id, expiresAt }: Pick<FileRecord, 'id' | 'expiresAt'>): string {
  return `${String(expiresAt).padStart(15, '0')}.${id}`
}

export function parseDeadline(name: string): { id: string; expiresAt: number } | undefined {
  const [time, id] = name.split('.')
  return isId(id) && Number(time) ? { id, expiresAt: Number(time) } : undefined
}
