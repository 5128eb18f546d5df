import type { UploadTask } from '../core/types'

/** What a slot for one file gets. */
export interface FileSlotProps {
  task: UploadTask
  /** The file's place in `tasks`. */
  index: number
}

/** The slots of `ChunkedUpload`. */
export interface ChunkedUploadSlots extends RowSlots {
  /** What opens the file picker. With `trigger`, it lies beside the picker and does not open it. */
  default?(): unknown
  /** What opens the file picker. */
  trigger?(): unknown
  /** Text under the picker. */
  tip?(): unknown
}

/** The slots for the rows, in the field and in the panel. */
export interface RowSlots {
  /** For code that calls the slot, as written for earlier releases. A template takes the last signature. */
  file?(props: Pick<FileSlotProps, 'task'>): unknown
  /** One whole row or card. */
  file?(props: FileSlotProps): unknown
  /** The icon of a file that has no thumbnail. */
  'file-icon'?(props: FileSlotProps): unknown
  /** More content, under a file's status. */
  'file-extra'?(props: FileSlotProps): unknown
  /** More buttons, before a file's own. */
  'file-actions'?(props: FileSlotProps): unknown
}
