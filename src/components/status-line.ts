import type { UploadTask } from '../core/types'
import type { Wording } from '../locales/wording'

/** The line under a file's name. */
export function statusLine(task: UploadTask, wording: Wording): string {
  return partsOf(task, wording).filter(Boolean).join(' · ')
}

function partsOf(task: UploadTask, { t, size, speed, duration, percent }: Wording): unknown[] {
  const sent = `${size(task.loaded)} / ${size(task.size)}`
  switch (task.status) {
    case 'error':
      return [task.error?.message]
    case 'success':
      return [
        task.result?.size != null && size(task.size),
        task.file && t(task.instant ? 'instant' : 'success'),
      ]
    case 'hashing':
      return [size(task.size), t('hashing'), percent(task.hashPercent)]
    case 'uploading':
      if (task.retrying || task.eta === undefined) return [sent, t(task.retrying ? 'retrying' : 'uploading')]
      return [sent, speed(task.speed), t('timeLeft', { time: duration(task.eta) })]
    case 'paused':
    case 'offline':
      return [sent, t(task.status)]
    default:
      return [size(task.size), t(task.status)]
  }
}
