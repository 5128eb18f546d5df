import { shallowRef } from 'vue'
import { abortable, ignore, sleep } from '../core/abort'
import type { UploadError } from '../core/error'
import { backoff, retryAfter } from '../core/retry'

const FAILURES_THAT_TELL = 3
const LONGEST_MS = 600_000
const LONGEST_PAUSE_MS = 8000

/** True for what a gateway answers in place of a server that is down. */
export function isGatewayError(status: number | undefined): boolean {
  return status === 502 || status === 503 || status === 504
}

/** Whether a server that has answered before is down, and when to try it next. */
export class Outage {
  readonly isOn = shallowRef(false)
  /** How often a server has answered. */
  answers = 0
  failuresInARow = 0
  /** The last failure of the latest outage that did not end. */
  defeat: UploadError | undefined
  private readonly known = new Set<string | undefined>()
  private ending = new AbortController()
  private lastFailure: UploadError | undefined
  private since = 0
  private nextProbeAt = 0

  constructor(private readonly onEnd: () => void) {}

  answered(server: string | undefined): void {
    this.known.add(server)
    this.answers++
    this.end()
  }

  /** A server that never answered may be a wrong URL, which must fail quickly. */
  mayExplain(server: string | undefined, { code, status }: UploadError): boolean {
    return this.known.has(server) && (status ? isGatewayError(status) : code === 'network')
  }

  failed(error: UploadError): void {
    // The files of a group all tell of its one failure.
    if (error === this.lastFailure) return
    this.lastFailure = error
    const now = Date.now()
    if (++this.failuresInARow < FAILURES_THAT_TELL) return
    if (!this.isOn.value) this.since = now
    this.isOn.value = true
    const pause = backoff(this.failuresInARow - FAILURES_THAT_TELL + 1, LONGEST_PAUSE_MS)
    this.nextProbeAt = Math.min(now + Math.max(pause, retryAfter(error.cause) ?? 0), this.since + LONGEST_MS)
    if (now - this.since < LONGEST_MS) return
    this.defeat = error
    this.known.clear()
    this.end()
  }

  async untilNextProbe(signal: AbortSignal): Promise<void> {
    while (this.isOn.value && Date.now() < this.nextProbeAt)
      await abortable(sleep(this.nextProbeAt - Date.now(), this.ending.signal).catch(ignore), signal)
  }

  end(): void {
    this.failuresInARow = 0
    if (!this.isOn.value) return
    this.isOn.value = false
    this.ending.abort()
    this.ending = new AbortController()
    this.onEnd()
  }
}
