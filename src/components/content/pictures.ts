import { mayBePicture } from '../../core/thumbnail'
import type { UploadTask } from '../../core/types'

/** The rows whose picture could not be shown. The preview leaves them out. */
export const unshowable = new WeakSet<UploadTask>()

export function isPicture({ name, size, file, result }: UploadTask): boolean {
  return mayBePicture({ name, size, type: file?.type ?? result?.type })
}
