import type { UploadHooks, UploadValues } from '../composables/options'
import type { MaybePromise, UploadedFile } from '../core/types'

/** The props of `ChunkedUpload`. */
export interface ChunkedUploadProps extends UploadValues, UploadHooks {
  /** Shows a drop zone; with `false`, a button. */
  drag?: boolean
  /** `'picture'` shows rows with thumbnails. `'picture-card'` shows cards, or without `multiple` an avatar. */
  listType?: 'text' | 'picture' | 'picture-card'
  /** With `false`, there is only the picker. A failure is then a message, unless the app listens for `error`. */
  showFileList?: boolean
  /** With `false`, the line about types and sizes is left out. */
  showLimits?: boolean
  /** Lets the user reorder the files, by dragging or by keyboard. */
  sortable?: boolean
  /** Gives the URL for a stored file's thumbnail, preview and download, in place of its `url`. */
  // A method, so that a function which requires `purpose` fits too.
  resolveUrl?(
    file: UploadedFile,
    purpose?: 'thumbnail' | 'preview' | 'download',
  ): MaybePromise<string | null | undefined>
  /** Makes the form item invalid while files are under way or paused. */
  blockSubmit?: boolean
}
