import { checkSameHash } from '../announcer'
import { BatchQueue, type Job } from '../batch-queue'
import type { DiskRecord } from '../disk/files/record-files'
import type { DiskStore } from '../disk/store'
import { isRefusal, noContent } from '../http/errors'
import type { Admit, Header, Merge } from '../records'
import type { Member } from './members'
import { Tally } from './tally'

// With a slow `beforeUpload`, each file is then stored right after its hook, and the owner's other requests get in.
const TURN_MS = 100

export interface Arrival {
  member: Member
  header: Header
  merge: Merge<DiskRecord>
  admit?: Admit
}

/** Makes files of members. One owner's meet `beforeUpload` one after the other, and are committed together. */
export class Intake {
  private readonly queue = new BatchQueue<Arrival, DiskRecord>((owner, jobs) =>
    this.store.ownerLock(owner, () => this.takeTurn(owner, jobs)),
  )

  constructor(private readonly store: DiskStore) {}

  /** Gives the file of the member's key, whether it is new or not. Once `signal` aborts, no hook starts for it. */
  async findOrMake(arrival: Arrival, signal: AbortSignal): Promise<DiskRecord> {
    const { member, merge } = arrival
    const earlier = this.store.findEarlier(merge)
    checkSameHash(earlier, merge.hash)
    if (earlier) return earlier
    const hasContent = this.store.staging.find(member.name) || this.store.files.hasContent(member.header)
    if (!hasContent) throw member.stagingError ?? noContent()
    return this.queue.add(merge.owner, arrival, signal)
  }

  private async takeTurn(owner: string, jobs: Iterable<Job<Arrival, DiskRecord>>): Promise<void> {
    const tally = new Tally(this.store.uploads.entriesOf(owner))
    const endsAt = performance.now() + TURN_MS
    const admitted: Job<Arrival, DiskRecord>[] = []
    for (const job of jobs) {
      try {
        await tally.admit(job.item.header, job.item.admit)
        admitted.push(job)
      } catch (error) {
        if (isRefusal(error)) await this.removeUpload(job.item, tally)
        job.reject(error)
      }
      if (performance.now() > endsAt) break
    }
    const commits = admitted.map(({ item, resolve, reject }) =>
      this.commit(item, tally).then(resolve, reject),
    )
    await Promise.all(commits)
  }

  private async commit(arrival: Arrival, tally: Tally): Promise<DiskRecord> {
    const record = this.store.newRecord(arrival.header, arrival.merge)
    const path = this.store.staging.find(arrival.member.name)
    await this.store.files.add(record, path ? { path, isSynced: false } : undefined)
    await this.removeUpload(arrival, tally)
    return record
  }

  private async removeUpload({ header }: Arrival, tally: Tally): Promise<void> {
    const upload = tally.uploadOf(header)
    if (upload) await this.store.uploads.removeEntry(upload)
  }
}
