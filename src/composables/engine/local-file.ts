import { ignore } from '../../core/abort'
import { SCRATCH } from '../../core/built-in'
import { loaded, UploadError } from '../../core/error'
import { once } from '../../core/once'
import { MiB } from '../../core/size'
import type { TransportFile } from '../../core/transport'
import type { HashAlgorithm } from '../../core/types'
import { fingerprint } from '../../hashing/fingerprint'
import { hashFile } from '../../hashing/hash-file'
import type { EditGuard } from './edit-guard'
import type { Task } from './task'

export interface LocalFile extends TransportFile {
  [SCRATCH]: object
  /** Like `hash()`, but without showing that the task waits for it. */
  hashQuietly(): Promise<string>
  /** For a browser that goes on reading a file that has changed. */
  editGuard?(): Promise<EditGuard>
}

/** Hashing belongs to the task, not to a run, so a pause does not throw the work away. */
export function localFileOf(task: Task, algorithm: HashAlgorithm): LocalFile {
  const { row, life } = task
  const blob = row.file!
  if (task.file?.blob === blob) return task.file

  row.hashPercent = 0
  const onProgress = (fraction: number): void => void (row.hashPercent = Math.floor(fraction * 100))
  const hashQuietly = once(() => hashFile(blob, { algorithm, signal: life.signal, onProgress }))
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
    fingerprint: once(() => fingerprint(blob).catch(throwUnreadable)),
    [SCRATCH]: {},
  }
  // No test can show this without changing a file.
  if (globalThis.navigator?.userAgent.includes('Gecko/'))
    file.editGuard = once(async () => new (await loaded(import('./edit-guard'))).EditGuard(file))
  return (task.file = file)
}

/** A small file is read while it waits for its turn, so that the link is not idle while that happens. */
export function readEarly(task: Task, algorithm: HashAlgorithm): void {
  if (task.row.size > MiB) return
  const file = localFileOf(task, algorithm)
  Promise.all([file.fingerprint(), file.hashQuietly()]).catch(ignore)
}

/** A file that has changed on disk fails to send with a plain network error. Only reading it tells. */
export async function assertReadable(blob: Blob): Promise<void> {
  await blob.slice(0, 1).arrayBuffer().catch(throwUnreadable)
}

function throwUnreadable(cause: unknown): never {
  throw new UploadError('unreadable', '', { cause })
}
