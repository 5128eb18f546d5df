import type { UploadHooks, UploadValues } from '../composables/options'

/** The props of `ChunkedUpload`. */
export interface ChunkedUploadProps extends UploadValues, UploadHooks {
  /** Shows a drop zone; with `false`, a button. */
  drag?: boolean
  /** `'picture'` shows thumbnails. */
  listType?: 'text' | 'picture'
  /** Makes the form item invalid while files are under way or paused. */
  blockSubmit?: boolean
}
