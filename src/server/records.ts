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

/** How the handler wants a file made. */
export interface Terms<Stored = never> {
  base: string
  /** Milliseconds that the file lasts unless it is kept. */
  lifetime?: number
  /** Calls `onComplete`. */
  announce?(record: Stored): Promise<unknown>
}

/** A client's request to make a file of an upload, with the handler's terms. */
export interface Merge<Stored> extends Proof, Terms<Stored> {
  owner: string
  uploadId: string
}

/** What `onComplete` returned for a file. */
export interface Outcome {
  id: string
  result: unknown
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

export function newRecord(id: string, header: Header, merge: Proof & Terms): FileRecord {
  const { owner, name, size, type, path, fingerprint, algorithm } = header
  const { hash, data = header.data, base, lifetime, announce } = merge
  const state = { base, expiresAt: lifetime && Date.now() + lifetime, unannounced: Boolean(announce) }
  return { id, owner, name, size, type, path, fingerprint, algorithm, hash, data, ...state }
}

/** Gives nothing for text that is no longer what a store wrote. */
export function parseHeader<Stored extends Header>(text: string): Stored | undefined {
  try {
    const json = JSON.parse(text) as Json
    parseDescription(json)
    return typeof json.owner === 'string' && json.algorithm ? (json as unknown as Stored) : undefined
  } catch {
    return undefined
  }
}

export function parseRecord<Stored extends FileRecord>(text: string): Stored | undefined {
  const record = parseHeader<Stored>(text)
  return record && isId(record.id) && parseDigest(record.hash, record.algorithm) ? record : undefined
}

export function usageOf(sizes: number[]): Usage {
  return { files: sizes.length, bytes: sizes.reduce((sum, size) => sum + size, 0) }
}

/** The name of the marker by which a store finds a file that is to expire. Such names sort by time. */
export function deadlineName({ id, expiresAt }: Pick<FileRecord, 'id' | 'expiresAt'>): string {
  return `${String(expiresAt).padStart(15, '0')}.${id}`
}

export function parseDeadline(name: string): { id: string; expiresAt: number } | undefined {
  const [time, id] = name.split('.')
  return isId(id) && Number(time) ? { id, expiresAt: Number(time) } : undefined
}
