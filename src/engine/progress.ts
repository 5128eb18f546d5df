import { byteCount } from '../core/ranges'
import { createSpeedometer } from '../core/speedometer'
import type { RemoteUpload } from './remote-upload'
import type { Row } from './row'

/** Keeps a running task's `loaded` and `speed`, from what is acknowledged and what is on its way. */
export class Progress {
  private readonly inFlight = new Map<number, number>()
  /** The furthest byte that a transport itself has reported as sent. */
  private furthestReported = 0
  private speedAt = createSpeedometer()

  constructor(
    private readonly row: Row,
    private readonly remote: RemoteUpload,
    /** Gets the bytes that were sent since its last call. */
    private readonly onProgress: (bytes: number) => void,
  ) {}

  /** Grows when the upload gets ahead, also inside one chunk that a vendor's SDK sends in parts. */
  get headway(): number {
    return byteCount(this.remote.acknowledged) + this.furthestReported
  }

  /** True if every byte is on the server, or on its way there. */
  get hasAllLeft(): boolean {
    return this.sentBytes() === this.row.size
  }

  /** Measures the speed from now on. */
  begin(): void {
    this.speedAt = createSpeedometer()
    this.show(this.sentBytes())
  }

  sent(chunkStart: number, bytes: number): void {
    this.inFlight.set(chunkStart, bytes)
    this.show()
  }

  reported(chunkStart: number, bytes: number): void {
    this.furthestReported = Math.max(this.furthestReported, chunkStart + bytes)
  }

  ended(chunkStart: number): void {
    this.inFlight.delete(chunkStart)
  }

  /** For bytes that the server has lost. */
  fallBack(): void {
    this.row.loaded = byteCount(this.remote.acknowledged)
    this.row.instant = false
  }

  /** `bytesBefore` did not have to be sent now. */
  show(bytesBefore = this.row.loaded): void {
    const { row } = this
    const loaded = this.sentBytes()
    row.speed = this.speedAt(loaded)
    // The bar waits for a repeated chunk to catch up, rather than jump back.
    if (loaded <= row.loaded) return
    row.loaded = loaded
    this.onProgress(loaded - bytesBefore)
  }

  private sentBytes(): number {
    const onTheWay = [...this.inFlight.values()].reduce((sum, bytes) => sum + bytes, 0)
    return Math.min(this.row.size, Math.floor(byteCount(this.remote.acknowledged) + onTheWay))
  }
}
