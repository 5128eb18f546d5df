import { abortable, ignore } from '../../core/abort'
import { nextMacrotask } from '../../core/next-macrotask'
import type { EngineOptions } from '../../engine/engine'
import { loadRemoteUpload } from '../../engine/remote-upload'
import { Run } from '../../engine/run'
import type { Parts } from '../parts'
import { check } from './check'
import { sendMissingChunks } from './chunks'
import { sampleEarly } from './compress-ahead'
import { merge } from './merge'
import { withRestart } from './restart'
import { createCopyLock } from './shared-chunks'
import { useDuplicateConfirm } from './useDuplicateConfirm'
import type { FileValidation } from './useFileValidation'

/** The steps of one upload, in their order. */
export function useUpload(parts: Parts, validate: FileValidation['validate']): EngineOptions['upload'] {
  const { options, settings } = parts
  const { confirmLocal, confirmRemote } = useDuplicateConfirm(parts)
  const waitForOtherCopies = createCopyLock()

  return async function upload(task, turn) {
    const file = await validate(task, turn)
    const isResumable = !turn.group
    task.remote ??= await abortable(loadRemoteUpload(file, task.destination!, isResumable), turn.signal)
    const run = new Run(task, turn, settings(), (bytes) => {
      options.onSent?.(bytes)
      options.onProgress?.(task.row)
    })
    if (!(await confirmLocal(run))) return undefined
    await waitForOtherCopies(run)
    if (!turn.group) nextMacrotask(() => readWhileOpening(run))

    return withRestart(run, async () => {
      await run.retry('uploading', () => check(run))
      turn.onOpened()
      if (!(await confirmRemote(run))) return undefined
      await sendMissingChunks(run)
      return merge(run)
    })
  }
}

/** Any sooner, this work would delay the first request. A step that needs the hash before then starts it itself. */
function readWhileOpening(run: Run): void {
  sampleEarly(run)
  run.file.hashQuietly().catch(ignore)
}
