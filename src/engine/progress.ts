import { byteCount } from '../core/ranges'
import { createSpeedometer } from '../core/speedometer'
import type { RemoteUpload } from './remote-upload'
import type { Row } from './row'

/** Keeps a running task's `loaded` and `speed`, from what is acknowledged and what is on its way. */
export class Progress {
  private readonly inFlight = new Map<number, number>()
  private speedAt = createSpeedometer()

  constructor(
    private readonly row: Row,
    private readonly remote: RemoteUpload,
    private readonly onProgress: () => void,
  ) {}

  /** Measures the speed from now on. */
  begin(): void {
    this.speedAt = createSpeedometer()
    this.show()
  }

  sent(chunkStart: number, bytes: number): void {
    this.inFlight.set(chunkStart, bytes)
    this.show()
  }

  ended(chunkStart: number): void {
    this.inFlight.delete(chunkStart)
  }

  /** For bytes that the server has lost. */
  fallBack(): void {
    this.row.loaded = byteCount(this.remote.acknowledged)
    this.row.instant = false
  }

  show(): void {
    const { row, remote } = this
    const onTheWay = [...this.inFlight.values()].reduce((sum, bytes) => sum + bytes, 0)
    const loaded = Math.min(row.size, Math.floor(byteCount(remote.acknowledged) + onTheWay))
    row.speed = this.speedAt(loaded)
    // The bar waits for a repeated chunk to catch up, rather than jump back.
    if (loaded <= row.loaded) return
    row.loaded = loaded
    this.onProgress()
  }
}
