import type { UploadTask } from '../core/types'
import { wasUploadedHere } from '../engine/row'
import type { Wording } from '../locales/wording'

/** The line under a file's name. A card has room only for a brief one. */
export function statusLine(task: UploadTask, wording: Wording, isBrief: boolean): string {
  return partsOf(task, wording, isBrief).filter(Boolean).join(' · ')
}

/** Grey while a file stands still, and else Element Plus's own colour. */
export function barColour({ status }: UploadTask): string | undefined {
  const isHalted = status === 'paused' || status === 'offline'
  return isHalted ? 'var(--chunked-upload-muted)' : undefined
}

function partsOf(
  task: UploadTask,
  { t, size, speed, duration, percent }: Wording,
  isBrief: boolean,
): unknown[] {
  const sent = isBrief ? percent(task.percent) : `${size(task.loaded)} / ${size(task.size)}`
  const total = !isBrief && size(task.size)
  switch (task.status) {
    case 'error':
      return [task.error?.message]
    case 'success':
      return [
        task.result?.size != null && size(task.size),
        wasUploadedHere(task) && t(task.instant ? 'instant' : 'success'),
      ]
    case 'hashing':
      return [total, t('hashing'), percent(task.hashPercent)]
    case 'uploading':
      if (task.retrying) return [sent, t('retrying')]
      // All is sent, and the response is due.
      if (task.percent === 100) return [sent, t('merging')]
      if (task.eta === undefined) return [sent, t('uploading')]
      return [sent, !isBrief && speed(task.speed), t('timeLeft', { time: duration(task.eta) })]
    case 'paused':
      return [sent, t(task.file ? 'paused' : 'needsFile')]
    case 'offline':
      return [sent, t('offline')]
    default:
      return [total, t(task.status)]
  }
}
