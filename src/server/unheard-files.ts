import { ExpiringMap } from './expiring-map'
import type { FileRecord, MergeRequest } from './records'

const REMEMBER_MS = 600_000
const MOST_REMEMBERED = 10_000

/**
 * The files for which `onComplete` has succeeded, until their client has heard so. The app may delete such a file,
 * and without its record a repeated request would make it a second time.
 */
export class UnheardFiles<Stored extends FileRecord> {
  private readonly files = new ExpiringMap<{ record: Stored; isDeleted: boolean }>(MOST_REMEMBERED)

  /** A file that is to expire is remembered no longer than its `lifetime`. */
  add(request: MergeRequest, record: Stored, isDeleted: boolean, lifetime = Infinity): void {
    const milliseconds = isDeleted ? REMEMBER_MS : Math.min(lifetime, REMEMBER_MS)
    this.files.set(nameOf(request), { record: { ...record, data: undefined }, isDeleted }, milliseconds)
  }

  find(request: MergeRequest): Stored | undefined {
    return this.files.get(nameOf(request))?.record
  }

  /** One that the hook has deleted stays, since a response can be lost on its way. */
  markHeard(request: MergeRequest): void {
    const name = nameOf(request)
    if (!this.files.get(name)?.isDeleted) this.files.delete(name)
  }
}

function nameOf({ owner, key, uploadId, hash }: MergeRequest): string {
  return JSON.stringify([owner, key ?? uploadId, hash])
}
