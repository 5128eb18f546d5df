import type { DiskRecord } from '../disk/files/record-files'
import type { DiskPlace, DiskStore } from '../disk/store'
import type { Backend } from '../files'
import type { Failure } from '../http/errors'
import type { SlowMerges } from '../http/slow-merges'
import type { Rules } from '../rules'
import type { Service } from '../service'
import type { Member } from './members'

/** What the two routes for groups share. */
export interface GroupContext<Req> {
  rules: Rules<Req>
  folder: Backend<DiskRecord, DiskPlace, DiskStore>
  service: Service<Req, DiskRecord, DiskPlace>
  merges: SlowMerges
}

/** One file's part of a response. `member` goes with a file, and is not sent. */
export type Entry =
  { file: object; member: Member } | { duplicate?: { name: string } } | { pending: true } | Failure
