import { byteCount } from '../../core/ranges'
import { createSpeedometer } from '../../core/speedometer'
import type { Job } from './job'

/** Keeps a task's `loaded` and `speed`, from what is acknowledged and what is on its way. */
export class Progress {
  private readonly inFlight = new Map<number, number>()
  private readonly speedAt = createSpeedometer()

  constructor(
    private readonly job: Job,
    private readonly onProgress: () => void,
  ) {
    this.show()
  }

  sent(chunkStart: number, bytes: number): void {
    this.inFlight.set(chunkStart, bytes)
    Object.assign(this.job.task, { status: 'uploading', retrying: false })
    this.show()
  }

  ended(chunkStart: number): void {
    this.inFlight.delete(chunkStart)
  }

  show(): void {
    const { task, remote } = this.job
    const onTheWay = [...this.inFlight.values()].reduce((sum, bytes) => sum + bytes, 0)
    const loaded = Math.min(task.size, Math.floor(byteCount(remote.held) + onTheWay))
    task.speed = this.speedAt(loaded)
    // The bar waits for a repeated chunk to catch up, rather than jump back.
    if (loaded <= task.loaded) return
    task.loaded = loaded
    this.onProgress()
  }
}
