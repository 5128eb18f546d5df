interface Waiter {
  weight: number
  enter(): void
}

/**
 * Lets work run while there is room for it, first come, first served. Work that is heavier than the capacity runs
 * alone. Each file of a group passes several of these, so work that need not wait costs next to nothing.
 */
export class Places {
  private readonly waiting = new Set<Waiter>()
  private taken = 0

  constructor(private readonly capacity: number) {}

  /** `signal` cancels the work only while it waits. */
  async run<T>(work: () => Promise<T>, signal?: AbortSignal, weight = 1): Promise<T> {
    signal?.throwIfAborted()
    if (!this.waiting.size && this.hasRoomFor(weight)) this.taken += weight
    else await this.wait(weight, signal)
    try {
      signal?.throwIfAborted()
      return await work()
    } finally {
      this.taken -= weight
      this.admit()
    }
  }

  private hasRoomFor(weight: number): boolean {
    return !this.taken || this.taken + weight <= this.capacity
  }

  private wait(weight: number, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const waiter = { weight, enter: resolve }
      this.waiting.add(waiter)
      signal?.addEventListener('abort', () => {
        if (!this.waiting.delete(waiter)) return
        reject(signal.reason)
        this.admit()
      })
    })
  }

  private admit(): void {
    for (const waiter of this.waiting) {
      if (!this.hasRoomFor(waiter.weight)) return
      this.waiting.delete(waiter)
      this.taken += waiter.weight
      waiter.enter()
    }
  }
}
