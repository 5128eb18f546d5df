import { abortable, ignore, throwIfAborted } from '../../core/abort'
import type { KnownFile } from '../../core/types'
import { parseDigest } from '../../hashing/algorithm'
import type { Job, Source } from './job'

/** The jobs of one list by fingerprint, so that each new file meets only those that it may equal. */
export class Lookalikes {
  private readonly groups = new Map<string, Set<Job>>()
  private lastInLine: Promise<unknown> = Promise.resolve()

  /** Enters the job, and gives the earlier and finished ones with its fingerprint. */
  async of(job: Job, file: Source): Promise<Job[]> {
    // In the order of the calls, so that the first of two equal files is the original.
    const entering = Promise.all([file.fingerprint(), this.lastInLine])
    this.lastInLine = entering.then(ignore, ignore)
    const [fingerprint] = await entering
    throwIfAborted(job.life.signal)

    const group = this.groups.get(fingerprint) ?? new Set()
    if (!group.has(job)) {
      this.groups.set(fingerprint, group.add(job))
      job.life.signal.addEventListener('abort', () => {
        if (group.delete(job) && !group.size) this.groups.delete(fingerprint)
      })
    }
    const jobs = [...group]
    const own = jobs.indexOf(job)
    return jobs.filter(
      ({ task }, index) => task.status === 'success' || (index < own && task.status !== 'error'),
    )
  }
}

/** The first of `jobs` with the content of `file`. */
export async function findTwin(jobs: Job[], file: Source, signal: AbortSignal): Promise<Job | undefined> {
  for (const other of jobs) {
    const hashes = Promise.all([file.hash(), other.source?.hashQuietly().catch(ignore)])
    const [own, theirs] = await abortable(hashes, signal)
    if (own === theirs && !other.life.signal.aborted) return other
  }
  return undefined
}

/** The first of `known` with the content of `file`. It waits for the hash only if a size may match. */
export async function findKnown(
  known: Partial<KnownFile>[],
  file: Source,
  signal: AbortSignal,
): Promise<Partial<KnownFile> | undefined> {
  const candidates = known.filter(
    ({ size, hash }) => Number(size ?? file.size) === file.size && parseDigest(hash, file.algorithm),
  )
  if (!candidates.length) return undefined
  const hash = await abortable(file.hash(), signal)
  return candidates.find((candidate) => parseDigest(candidate.hash, file.algorithm) === hash)
}
