import type { Outcome } from '../records'

// A slow `onComplete` holds the results of its group back no longer than this.
const LONGEST_WAIT_MS = 1000

/** Gathers what `onComplete` returns for the files of one group, so that one sync keeps it all. */
export class ResultBatch {
  private readonly awaited = new Set<string>()
  private waiting: { outcome: Outcome; settle(saved: Promise<void>): void }[] = []
  private timer: NodeJS.Timeout | undefined

  constructor(private readonly save: (outcomes: Outcome[]) => Promise<void>) {}

  expect(id: string): void {
    this.awaited.add(id)
  }

  /** Ends once the result is durable. */
  add(outcome: Outcome): Promise<void> {
    // What JSON cannot hold fails here, and so for this file alone.
    JSON.stringify(outcome)
    return new Promise((settle) => {
      this.waiting.push({ outcome, settle })
      this.timer ??= setTimeout(() => this.flush(), LONGEST_WAIT_MS)
      this.skip(outcome.id)
    })
  }

  /** No result is to come for this file. */
  skip(id: string): void {
    if (this.awaited.delete(id) && !this.awaited.size) this.flush()
  }

  private flush(): void {
    clearTimeout(this.timer)
    this.timer = undefined
    const batch = this.waiting.splice(0)
    if (!batch.length) return
    const saved = this.save(batch.map(({ outcome }) => outcome))
    for (const { settle } of batch) settle(saved)
  }
}
