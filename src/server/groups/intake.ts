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

const intakes = new WeakMap<DiskStore, Intake>()

/** A member that is to become a file. */
export interface Candidate {
  member: Member
  /** With `data`. */
  header: Header
  merge: Merge<DiskRecord>
  admit?: Admit
}

/** Makes files of members. One owner's meet `beforeUpload` one after the other, and are committed together. */
export class Intake {
  private readonly queue = new BatchQueue<Candidate, DiskRecord>((owner, jobs) =>
    this.store.ownerLock(owner, () => this.takeTurn(owner, jobs)),
  )

  private constructor(private readonly store: DiskStore) {}

  static of(store: DiskStore): Intake {
    const intake = intakes.get(store) ?? new Intake(store)
    intakes.set(store, intake)
    return intake
  }

  /** Gives the file of the member's key, whether it is new or not. Once `signal` aborts, no hook starts for it. */
  async findOrMake(candidate: Candidate, signal: AbortSignal): Promise<DiskRecord> {
    const { member, merge } = candidate
    const earlier = this.store.findEarlier(merge)
    checkSameHash(earlier, merge.hash)
    if (earlier) return earlier
    const hasContent = this.store.staging.find(member.name) || this.store.files.hasContent(member.header)
    if (!hasContent) throw member.stagingError ?? noContent()
    if (candidate.admit) return this.queue.add(merge.owner, candidate, signal)
    return this.store.ownerLock.shared(merge.owner, () => this.commit(candidate))
  }

  private async takeTurn(owner: string, jobs: Iterable<Job<Candidate, DiskRecord>>): Promise<void> {
    const tally = new Tally(this.store.uploads.entriesOf(owner))
    const endsAt = performance.now() + TURN_MS
    const admitted: Job<Candidate, DiskRecord>[] = []
    for (const job of jobs) {
      try {
        await tally.admit(job.item.header, job.item.admit)
        admitted.push(job)
      } catch (error) {
        if (isRefusal(error)) await this.removeUpload(job.item)
        job.reject(error)
      }
      if (performance.now() > endsAt) break
    }
    const commits = admitted.map(({ item, resolve, reject }) => this.commit(item).then(resolve, reject))
    await Promise.all(commits)
  }

  private async commit(candidate: Candidate): Promise<DiskRecord> {
    const record = this.store.newRecord(candidate.header, candidate.merge)
    const path = this.store.staging.find(candidate.member.name)
    await this.store.files.add(record, path ? { path, isSynced: false } : undefined)
    await this.removeUpload(candidate)
    return record
  }

  /** One may have been opened for the same file, before its client turned to a group. */
  private async removeUpload({ header }: Candidate): Promise<void> {
    const upload = this.store.uploads.findEntry(header)
    if (upload) await this.store.uploads.removeEntry(upload)
  }
}
