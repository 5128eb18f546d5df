import { abortable } from '../../core/abort'
import type { UploadedFile } from '../../core/types'
import type { Wording } from '../../locales/wording'
import type { Turn } from '../../engine/turn'
import { loadRemoteUpload } from '../../engine/remote-upload'
import { Run } from '../../engine/run'
import type { Task } from '../../engine/task'
import type { UploaderOptions } from '../options'
import type { Settings } from '../settings'
import { check } from './check'
import { withRestart } from './restart'
import { sendMissingChunks } from './chunks'
import { merge } from './merge'
import { useDuplicateConfirm } from './useDuplicateConfirm'
import type { FileValidation } from './useFileValidation'

/** Takes one task through every step. It gives the stored file, or nothing for a skipped duplicate. */
export type Upload = (task: Task, turn: Turn) => Promise<UploadedFile | undefined>

export function useUpload(
  options: UploaderOptions,
  settings: () => Settings,
  wording: () => Wording,
  validate: FileValidation['validate'],
  valuesFromOutside: () => UploadedFile[],
): Upload {
  const { confirmLocal, confirmRemote } = useDuplicateConfirm(options, settings, valuesFromOutside, wording)

  return async function upload(task, turn) {
    const file = await validate(task, turn)
    task.remote ??= await abortable(loadRemoteUpload(file, task.destination!, !turn.group), turn.signal)
    const run = new Run(task, turn, settings(), () => options.onProgress?.(task.row))
    if (!(await confirmLocal(run))) return undefined
    return withRestart(run, async () => {
      if (!run.remote.result) await run.retry('uploading', () => check(run))
      if (!(await confirmRemote(run))) return undefined
      await sendMissingChunks(run)
      return merge(run)
    })
  }
}
