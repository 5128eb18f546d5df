import type { FileRecord } from '../records'

export interface DiskRecord extends FileRecord {
  /** Stands for the merge key. Without it, the id does. */
  slot?: string
}
