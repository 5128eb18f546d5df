import { mayBePicture } from '../../core/thumbnail'
import type { UploadTask } from '../../core/types'
import type { View } from '../view'
import { kindOfTask } from './task-kind'

/** The rows whose picture could not be shown. The preview leaves them out. */
export const unshowable = new WeakSet<UploadTask>()

export function isPicture(task: UploadTask): boolean {
  return mayBePicture(kindOfTask(task), task.size)
}

/** The element that plays a row's file, if it is a video or a sound. */
export function playerOf(task: UploadTask): 'video' | 'audio' | undefined {
  const kind = kindOfTask(task)
  return kind === 'video' || kind === 'audio' ? kind : undefined
}

/** True if our viewer takes the row's file. */
export function canPreview(task: UploadTask, { props }: View): boolean {
  const { file, result } = task
  const hasSource = file || (result && (props.resolveUrl || result.url))
  if (!hasSource) return false
  return Boolean(playerOf(task)) || (isPicture(task) && !unshowable.has(task))
}
