import { setImmediate as nextTurn } from 'node:timers/promises'

export interface Job<Item, Result> {
  item: Item
  resolve(result: Result): void
  reject(error: unknown): void
}

/** Takes as many of the waiting jobs as it likes, and settles those. If it throws, they fail. */
type RunBatch<Item, Result> = (name: string, jobs: Iterable<Job<Item, Result>>) => Promise<void>

/** Runs one batch at a time for each name. The jobs that come meanwhile go together in the next. */
export class BatchQueue<Item, Result> {
  private readonly queues = new Map<string, Set<Job<Item, Result>>>()

  constructor(private readonly runBatch: RunBatch<Item, Result>) {}

  /** `signal` cancels the job only while it waits. */
  async add(name: string, item: Item, signal?: AbortSignal): Promise<Result> {
    signal?.throwIfAborted()
    const queue = this.queues.get(name) ?? this.open(name)
    return new Promise((resolve, reject) => {
      const job = { item, resolve, reject }
      queue.add(job)
      signal?.addEventListener('abort', () => {
        const wasWaiting = queue.delete(job)
        if (wasWaiting) reject(signal.reason)
      })
    })
  }

  private open(name: string): Set<Job<Item, Result>> {
    const queue = new Set<Job<Item, Result>>()
    this.queues.set(name, queue)
    this.drain(name, queue)
    return queue
  }

  private async drain(name: string, queue: Set<Job<Item, Result>>): Promise<void> {
    // Lets the jobs that are added in the same moment into the first batch.
    await nextTurn()
    while (queue.size) {
      const taken: Job<Item, Result>[] = []
      try {
        await this.runBatch(name, take(queue, taken))
      } catch (error) {
        // A batch that fails before its first job would otherwise run for ever.
        const failed = taken.length ? taken : take(queue, [])
        for (const job of failed) job.reject(error)
      }
    }
    this.queues.delete(name)
  }
}

function* take<T>(queue: Set<T>, taken: T[]): Generator<T> {
  for (const job of queue) {
    queue.delete(job)
    taken.push(job)
    yield job
  }
}
