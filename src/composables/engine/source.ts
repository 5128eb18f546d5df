import { ignore } from '../../core/abort'
import { UploadError } from '../../core/error'
import { MiB } from '../../core/size'
import type { HashAlgorithm } from '../../core/types'
import { fingerprint } from '../../hashing/fingerprint'
import { hashFile } from '../../hashing/hash-file'
import type { Job, Source } from './job'

/** Hashing belongs to the job, not to a run, so a pause does not throw the work away. */
export function createSource({ task, life }: Job, blob: File, algorithm: HashAlgorithm): Source {
  const onProgress = (fraction: number): void => void (task.hashPercent = Math.floor(fraction * 100))
  const hashQuietly = once(() => hashFile(blob, { algorithm, signal: life.signal, onProgress }))
  const { name, size, type, lastModified } = blob

  async function hash(): Promise<string> {
    const { status } = task
    if (task.hashPercent < 100 && !task.loaded && (status === 'queued' || status === 'uploading')) {
      task.status = 'hashing'
      await hashQuietly().finally(() => task.status === 'hashing' && (task.status = status))
    }
    return hashQuietly()
  }

  return {
    ...{ name, size, type, lastModified, blob, algorithm, hash, hashQuietly },
    path: task.path,
    fingerprint: once(() => fingerprint(blob).catch(throwUnreadable)),
  }
}

/** A small file is read while it waits for its turn, so that the link is not idle while that happens. */
export function readEarly(job: Job, algorithm: HashAlgorithm): Source | undefined {
  if (job.task.size > MiB) return undefined
  const source = createSource(job, job.task.file!, algorithm)
  Promise.all([source.fingerprint(), source.hashQuietly()]).catch(ignore)
  return source
}

/** A file that has changed on disk fails to send with a plain network error. Only reading it tells. */
export async function assertReadable(blob: Blob): Promise<void> {
  await blob.slice(0, 1).arrayBuffer().catch(throwUnreadable)
}

/** Keeps the result, but not a failure. */
export function once<T>(work: () => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined
  return () =>
    (result ??= work().catch((error: unknown) => {
      result = undefined
      throw error
    }))
}

function throwUnreadable(cause: unknown): never {
  throw new UploadError('unreadable', '', { cause })
}
