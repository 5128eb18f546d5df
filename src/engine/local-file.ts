import { ignore } from '../core/abort'
import { SCRATCH } from '../core/built-in'
import { bytesOf } from '../core/bytes'
import { loaded, UploadError } from '../core/error'
import { once } from '../core/once'
import { MiB } from '../core/size'
import type { TransportFile } from '../core/transport'
import type { HashAlgorithm } from '../core/types'
import { fingerprint, fingerprintOfBytes } from '../hashing/fingerprint'
import { hashFile } from '../hashing/hash-file'
import type { EditGuard } from './edit-guard'
import type { Task } from './task'

export interface LocalFile extends TransportFile {
  [SCRATCH]: object
  /** Like `hash()`, but without showing that the task waits for it. */
  hashQuietly(): Promise<string>
  /** Reads the file once, for its fingerprint, its hash and its request, and holds it until `release`. */
  hold(): void
  release(): void
  content(): Promise<Uint8Array>
  /** For a browser that goes on reading a file that has changed. */
  editGuard?(): Promise<EditGuard>
}

const loadHashInPage = /* @__PURE__ */ once(() => loaded(import('../hashing/in-page')))

/** Hashing belongs to the task, not to a run, so a pause does not throw the work away. */
export function localFileOf(task: Task, algorithm: HashAlgorithm): LocalFile {
  const { row, life } = task
  const blob = row.file!
  if (task.file?.blob === blob) return task.file

  row.hashPercent = 0
  const onProgress = (fraction: number): void => void (row.hashPercent = Math.floor(fraction * 100))
  let held: Promise<Uint8Array> | undefined
  const hashQuietly = once(async () => {
    if (!held) return hashFile(blob, { algorithm, signal: life.signal, onProgress })
    const [bytes, { hashBytes }] = await Promise.all([held, loadHashInPage()])
    return hashBytes(bytes, algorithm).finally(() => onProgress(1))
  })
  const { name, size, type, lastModified } = blob

  async function hash(): Promise<string> {
    const { status } = row
    if (row.hashPercent < 100 && !row.loaded && (status === 'queued' || status === 'uploading')) {
      life.report('hashing')
      await hashQuietly().finally(() => row.status === 'hashing' && life.report(status))
    }
    return hashQuietly()
  }

  const file: LocalFile = {
    ...{ name, size, type, lastModified, blob, algorithm, hash, hashQuietly },
    path: row.path,
    fingerprint: once(() =>
      held ? held.then(fingerprintOfBytes) : fingerprint(blob).catch(throwUnreadable),
    ),
    hold: () => void (held = readWhole(blob)).catch(ignore),
    release: () => (held = undefined),
    content: () => held ?? readWhole(blob),
    [SCRATCH]: {},
  }
  // No test can show this without changing a file.
  if (globalThis.navigator?.userAgent.includes('Gecko/'))
    file.editGuard = once(async () => new (await loaded(import('./edit-guard'))).EditGuard(file))
  return (task.file = file)
}

/** A small file is read while it waits for its turn, so that the link is not idle while that happens. */
export function readEarly(task: Task, algorithm: HashAlgorithm): void {
  if (task.row.size > MiB || task.screening) return
  const file = localFileOf(task, algorithm)
  Promise.all([file.fingerprint(), file.hashQuietly()]).catch(ignore)
}

/** A file that has changed on disk fails to send with a plain network error. Only reading it tells. */
export async function assertReadable(blob: Blob): Promise<void> {
  await bytesOf(blob.slice(0, 1)).catch(throwUnreadable)
}

async function readWhole(blob: Blob): Promise<Uint8Array> {
  const bytes = new Uint8Array(await bytesOf(blob).catch(throwUnreadable))
  return bytes.length === blob.size ? bytes : throwUnreadable(undefined)
}

function throwUnreadable(cause: unknown): never {
  throw new UploadError('unreadable', '', { cause })
}
