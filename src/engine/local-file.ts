import { ignore } from '../core/abort'
import { SCRATCH, type MergeNotes } from '../core/built-in'
import { bytesOf } from '../core/bytes'
import { UploadError } from '../core/error'
import { once } from '../core/once'
import type { TransportFile } from '../core/transport'
import type { HashAlgorithm } from '../core/types'
import type { Content } from '../hashing/contents'
import { fingerprint, fingerprintOfBytes } from '../hashing/fingerprint'
import { hashFile } from '../hashing/hash-file'
import { EditGuard, needsEditGuard } from './edit-guard'
import type { LifeCycle } from './life-cycle'
import type { Row } from './row'
import { readSmallFile } from './small-files'

/** The file on the user's device, as it is read and sent. */
export interface LocalFile extends TransportFile {
  [SCRATCH]: object
  /** Like `hash()`, but the row does not show that it waits for it. */
  hashQuietly(): Promise<string>
  /** Reads the file once, for its fingerprint, its hash and its request, and keeps the bytes until `release`. */
  keepInMemory(): void
  release(): void
  content(): Promise<Uint8Array>
  /** For a browser that goes on reading a file that has changed. */
  editGuard?: EditGuard
}

export function createLocalFile(
  row: Row,
  life: LifeCycle,
  algorithm: HashAlgorithm,
  notes: Partial<MergeNotes>,
): LocalFile {
  const blob = row.file!
  let inMemory: Promise<Content> | undefined
  row.hashPercent = 0

  function onProgress(fraction: number): void {
    row.hashPercent = Math.floor(fraction * 100)
  }

  const hashQuietly = once(async () => {
    if (!inMemory) return hashFile(blob, { algorithm, signal: life.signal, onProgress })
    const { hash: digest } = await inMemory
    onProgress(1)
    return digest
  })

  async function hash(): Promise<string> {
    const { status } = row
    const holdsUpTheUpload = !row.loaded && (status === 'queued' || status === 'uploading')
    if (row.hashPercent === 100 || !holdsUpTheUpload) return hashQuietly()
    life.report('hashing')
    try {
      return await hashQuietly()
    } finally {
      if (row.status === 'hashing') life.report(status)
    }
  }

  function read(): Promise<Content> {
    return readSmallFile(blob, algorithm).catch(throwUnreadable)
  }

  async function content(): Promise<Uint8Array> {
    const { bytes } = await (inMemory ?? read())
    return bytes
  }

  async function readFingerprint(): Promise<string> {
    if (inMemory) return fingerprintOfBytes(await content())
    return fingerprint(blob).catch(throwUnreadable)
  }

  const file: LocalFile = {
    name: blob.name,
    size: blob.size,
    type: blob.type,
    lastModified: blob.lastModified,
    path: row.path,
    blob,
    algorithm,
    hash,
    hashQuietly,
    fingerprint: once(readFingerprint),
    keepInMemory() {
      inMemory ??= read()
      inMemory.catch(ignore)
    },
    release() {
      inMemory = undefined
    },
    content,
    [SCRATCH]: notes,
  }
  if (needsEditGuard()) file.editGuard = new EditGuard(file)
  return file
}

/** A file that has changed on disk fails to send with a plain network error. Only reading it tells. */
export async function assertReadable(blob: Blob): Promise<void> {
  await bytesOf(blob.slice(0, 1)).catch(throwUnreadable)
}

function throwUnreadable(cause: unknown): never {
  throw cause instanceof UploadError ? cause : new UploadError('unreadable', '', { cause })
}
