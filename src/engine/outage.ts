import { shallowRef } from 'vue'
import { abortable, ignore, sleep } from '../core/abort'
import type { UploadError } from '../core/error'
import { backoff, retryAfter } from '../core/retry'

const FAILURES_THAT_START_IT = 3
const GIVE_UP_AFTER_MS = 600_000
const LONGEST_PAUSE_MS = 8000
// A try that hangs, and a timer in a hidden tab, can take this long. Any more time has passed with the device asleep.
const LONGEST_TRY_MS = 90_000

/** True for what a gateway responds in place of a server that is down. */
export function isGatewayError(status: number | undefined): boolean {
  return status === 502 || status === 503 || status === 504
}

/** Whether a server that has responded before is down, and when to try it next. */
export class Outage {
  readonly isOn = shallowRef(false)
  /** How often a server has responded. */
  responses = 0
  failuresInARow = 0
  /** The last error of the latest outage that was given up. */
  finalError: UploadError | undefined
  private readonly knownServers = new Set<string | undefined>()
  private ending = new AbortController()
  private lastError: UploadError | undefined
  /** How long it has lasted, not counting the time in which the device slept. */
  private duration = 0
  private lastFailureAt = 0
  private nextTryAt = 0

  constructor(private readonly onEnd: () => void) {}

  onResponse(server: string | undefined): void {
    this.knownServers.add(server)
    this.responses++
    this.end()
  }

  /** A server that never responded may be a wrong URL, which must fail quickly. */
  couldCause(server: string | undefined, { code, status }: UploadError): boolean {
    if (!this.knownServers.has(server)) return false
    return status ? isGatewayError(status) : code === 'network'
  }

  onFailure(error: UploadError): void {
    // The files of a group all report its one error.
    if (error === this.lastError) return
    this.lastError = error
    this.failuresInARow++
    if (this.failuresInARow < FAILURES_THAT_START_IT) return

    const now = Date.now()
    const awakeUntil = Math.min(now, this.nextTryAt + LONGEST_TRY_MS)
    this.duration = this.isOn.value ? this.duration + (awakeUntil - this.lastFailureAt) : 0
    this.lastFailureAt = now
    this.isOn.value = true
    const timeLeft = GIVE_UP_AFTER_MS - this.duration
    if (timeLeft <= 0) return this.giveUp(error)
    const ownPause = backoff(this.failuresInARow - FAILURES_THAT_START_IT + 1, LONGEST_PAUSE_MS)
    const pause = Math.max(ownPause, retryAfter(error.cause) ?? 0)
    this.nextTryAt = now + Math.min(pause, timeLeft)
  }

  async untilNextTry(signal: AbortSignal): Promise<void> {
    while (this.isOn.value && Date.now() < this.nextTryAt) {
      const pause = sleep(this.nextTryAt - Date.now(), this.ending.signal).catch(ignore)
      await abortable(pause, signal)
    }
  }

  end(): void {
    this.failuresInARow = 0
    if (!this.isOn.value) return
    this.isOn.value = false
    this.ending.abort()
    this.ending = new AbortController()
    this.onEnd()
  }

  private giveUp(error: UploadError): void {
    this.finalError = error
    this.knownServers.clear()
    this.end()
  }
}

/** One file's part in finding an outage. A file that fails while others succeed must not start one. */
export class OutageWatch {
  private readonly earlierFinalError: UploadError | undefined
  private responsesAtLastFailure = Infinity
  /** True once the server has responded to others between two failures of this file. */
  private failsAlone = false

  constructor(
    private readonly outage: Outage,
    private readonly server: () => string | undefined,
  ) {
    this.earlierFinalError = outage.finalError
  }

  onResponse(): void {
    this.responsesAtLastFailure = Infinity
    this.failsAlone = false
    this.outage.onResponse(this.server())
  }

  /** Counts the error, and returns true if it is part of an outage that was on already. */
  countFailure(error: UploadError): boolean {
    const { outage } = this
    if (!outage.couldCause(this.server(), error)) return false
    const wasOn = outage.isOn.value
    if (outage.responses > this.responsesAtLastFailure) this.failsAlone = true
    this.responsesAtLastFailure = outage.responses
    if (wasOn || !this.failsAlone) outage.onFailure(error)
    return wasOn
  }

  /** Waits until the server may be tried. It throws if the outage has been given up. */
  async untilNextTry(signal: AbortSignal): Promise<void> {
    await this.outage.untilNextTry(signal)
    if (this.outage.finalError !== this.earlierFinalError) throw this.outage.finalError
  }
}
