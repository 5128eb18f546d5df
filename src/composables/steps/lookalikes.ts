import { abortable, ignore, throwIfAborted } from '../../core/abort'
import type { KnownFile } from '../../core/types'
import { parseDigest } from '../../hashing/algorithm'
import type { LocalFile } from '../../engine/local-file'
import type { Task } from '../../engine/task'

/** The tasks of one list by fingerprint, so that each new file meets only those that it may equal. */
export class Lookalikes {
  private readonly groups = new Map<string, Set<Task>>()
  private lastInLine: Promise<unknown> = Promise.resolve()

  /** Enters the task, and gives the earlier and finished ones with its fingerprint. */
  async of(task: Task, file: LocalFile): Promise<Task[]> {
    // In the order of the calls, so that the first of two equal files is the original.
    const entering = Promise.all([file.fingerprint(), this.lastInLine])
    this.lastInLine = entering.then(ignore, ignore)
    const [fingerprint] = await entering
    throwIfAborted(task.life.signal)

    const group = this.groups.get(fingerprint) ?? new Set()
    if (!group.has(task)) {
      this.groups.set(fingerprint, group.add(task))
      task.life.signal.addEventListener('abort', () => {
        if (group.delete(task) && !group.size) this.groups.delete(fingerprint)
      })
    }
    const tasks = [...group]
    const own = tasks.indexOf(task)
    return tasks.filter(
      ({ row }, index) => row.status === 'success' || (index < own && row.status !== 'error'),
    )
  }
}

/** The first of `tasks` with the content of `file`. */
export async function findTwin(
  tasks: Task[],
  file: LocalFile,
  signal: AbortSignal,
): Promise<Task | undefined> {
  for (const other of tasks) {
    const hashes = Promise.all([file.hash(), other.file?.hashQuietly().catch(ignore)])
    const [own, theirs] = await abortable(hashes, signal)
    if (own === theirs && !other.life.signal.aborted) return other
  }
  return undefined
}

/** The first of `known` with the content of `file`. It waits for the hash only if a size may match. */
export async function findKnown(
  known: Partial<KnownFile>[],
  file: LocalFile,
  signal: AbortSignal,
): Promise<Partial<KnownFile> | undefined> {
  const candidates = known.filter(
    ({ size, hash }) => Number(size ?? file.size) === file.size && parseDigest(hash, file.algorithm),
  )
  if (!candidates.length) return undefined
  const hash = await abortable(file.hash(), signal)
  return candidates.find((candidate) => parseDigest(candidate.hash, file.algorithm) === hash)
}
