import type { FileRecord } from '../records'

/** A finished file, as it is stored. */
export interface S3Record extends FileRecord {
  /** The id of the content, which duplicates share. */
  content: string
}
