import { abortable, ignore, throwIfAborted } from '../../core/abort'
import type { KnownFile } from '../../core/types'
import type { LocalFile } from '../../engine/local-file'
import type { Task } from '../../engine/task'
import { TaskIndex } from '../../engine/task-index'
import { parseDigest } from '../../hashing/algorithm'

/** The tasks of one list by fingerprint, so that each new file is compared only with those that it may equal. */
export class FingerprintIndex {
  private readonly tasksByFingerprint = new TaskIndex()
  /** Those that are about to be added, in their order. */
  private readonly waiting = new Set<Task>()
  private lastAdded: Promise<unknown> = Promise.resolve()

  /** Adds the task, and returns the earlier and the finished tasks that have its fingerprint. */
  add(task: Task, file: LocalFile): Promise<Task[]> {
    const adding = this.addAfter(this.lastAdded, task, file)
    this.lastAdded = adding.catch(ignore)
    return adding
  }

  /** Keeps the order of the calls, so that the first of two equal files is the original. */
  private async addAfter(previous: Promise<unknown>, task: Task, file: LocalFile): Promise<Task[]> {
    this.waiting.add(task)
    try {
      const fingerprint = await file.fingerprint()
      const [first] = this.waiting
      // Only if it must. Files that were read together then go on together, and the page renders once for them all.
      if (first !== task) await previous
      throwIfAborted(task.life.signal)
      this.tasksByFingerprint.add(fingerprint, task)
      return this.candidatesFor(task, fingerprint)
    } finally {
      this.waiting.delete(task)
    }
  }

  private candidatesFor(task: Task, fingerprint: string): Task[] {
    const tasks = this.tasksByFingerprint.get(fingerprint)
    const ownIndex = tasks.indexOf(task)
    return tasks.filter(
      ({ row }, index) => row.status === 'success' || (index < ownIndex && row.status !== 'error'),
    )
  }
}

/** The first of `tasks` with the content of `file`. */
export async function findEqualTask(
  tasks: Task[],
  file: LocalFile,
  signal: AbortSignal,
): Promise<Task | undefined> {
  for (const other of tasks) {
    const hashes = Promise.all([file.hash(), hashOf(other)])
    const [own, theirs] = await abortable(hashes, signal)
    if (own === theirs && !other.life.signal.aborted) return other
  }
  return undefined
}

/** A finished row of the manager has let go of its file. */
async function hashOf({ file, row }: Task): Promise<string | undefined> {
  return file ? file.hashQuietly().catch(ignore) : row.result?.hash
}

/** The first of `known` with the content of `file`. It waits for the hash only if a size may match. */
export async function findKnownFile(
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
