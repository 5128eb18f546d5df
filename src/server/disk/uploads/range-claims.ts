import { setTimeout as sleep } from 'node:timers/promises'
import { overlap, type Ranges } from '../../../core/ranges'
import type { Body } from '../../http/body'
import { badRequest } from '../../http/errors'

// A silent writer gives way to a waiting one, which is most often its own retry.
const SILENCE_MS = 2000
const POLL_MS = 20

export interface Claim {
  ranges: Ranges
  body: Body
  /** Since when the writer has been waiting for its client. */
  silentSince: number
}

/** No two requests write the same bytes at once, so what was hashed is what lies on disk. */
export class RangeClaims {
  private readonly claims = new Set<Claim>()

  /** Waits until `wanted()`, which shrinks as others finish, is free. */
  async take(wanted: () => Ranges, body: Body): Promise<Claim> {
    for (;;) {
      const ranges = wanted()
      const others = [...this.claims].filter((claim) =>
        claim.ranges.some((a) => ranges.some((b) => overlap(a, b))),
      )
      if (!others.length) {
        const claim = { ranges, body, silentSince: Infinity }
        this.claims.add(claim)
        return claim
      }
      if (body.isGone()) throw badRequest('The connection was closed')
      for (const other of others) if (Date.now() - other.silentSince > SILENCE_MS) other.body.drop()
      await sleep(POLL_MS)
    }
  }

  release(claim: Claim): void {
    this.claims.delete(claim)
  }
}
