import { abortable, ignore } from '../core/abort'
import { nextMacrotask } from '../core/next-macrotask'
import type { HashAlgorithm } from '../core/types'
import { hashFile } from '../hashing/hash-file'
import type { Turn } from './turn'

// After so many grouped files have started, the page gets time to draw.
const STARTS_PER_MACROTASK = 128
// A first file that is held up, such as by its hook, holds up the others no longer than this.
const OFFER_TIMEOUT_MS = 1000

/** When the small files of a long queue may start. */
export class GroupStarts {
  private firstOpening: Promise<void> | undefined
  private startsInMacrotask = 0
  private nextBreak: Promise<void> | undefined

  constructor(private readonly readFirstGroup: () => void) {}

  /** The server offers groups when a file opens. Until one has, the others would each take requests of their own. */
  async waitForOffer(turn: Turn, algorithm: HashAlgorithm): Promise<void> {
    if (this.firstOpening) return abortable(this.firstOpening, turn.signal)
    this.firstOpening = new Promise((resolve) => {
      turn.onOpened = resolve
      setTimeout(resolve, OFFER_TIMEOUT_MS)
    })
    // Meanwhile the worker starts, and reads the files that can then leave with the offer.
    hashFile(new Blob(), { algorithm }).then(this.readFirstGroup, ignore)
  }

  /** Waits for the next macrotask, if this one has had its share of starts. */
  async pace(): Promise<void> {
    while (this.startsInMacrotask >= STARTS_PER_MACROTASK) await this.nextBreak
    if (this.startsInMacrotask === 0) this.nextBreak = this.takeBreak()
    this.startsInMacrotask++
  }

  private async takeBreak(): Promise<void> {
    await new Promise<void>(nextMacrotask)
    this.startsInMacrotask = 0
  }
}
