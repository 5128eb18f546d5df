import { unavailable } from '../http/errors'
import { LIMITS } from '../limits'

/** Limits the group requests under way, and with them their memory. No one owner can take all the places. */
export class GroupLimit {
  private readonly byOwner = new Map<string, number>()
  private total = 0

  async run<T>(owner: string, work: () => Promise<T>): Promise<T> {
    const ownCount = this.byOwner.get(owner) ?? 0
    if (this.total >= LIMITS.groupsAtOnce || ownCount >= LIMITS.groupsPerOwner)
      throw unavailable('Too many groups are under way')
    this.count(owner, 1)
    try {
      return await work()
    } finally {
      this.count(owner, -1)
    }
  }

  private count(owner: string, change: number): void {
    this.total += change
    const count = (this.byOwner.get(owner) ?? 0) + change
    if (count) this.byOwner.set(owner, count)
    else this.byOwner.delete(owner)
  }
}
