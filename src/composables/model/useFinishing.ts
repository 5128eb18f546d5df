import { UploadError } from '../../core/error'
import type { UploadedFile } from '../../core/types'
import { Rejection } from '../../engine/error-message'
import type { Task } from '../../engine/task'
import type { Parts, TaskControls } from '../useTaskControls'
import { entryFor } from './value'

// An update of `v-model` costs a pass over the list, here and in the app, so a long list gets fewer.
const LONG_LIST = 100
const ROWS_PER_MS = 25

export type Finish = (task: Task, file: UploadedFile, signal: AbortSignal) => void

/** Gives the function that puts a stored file into `v-model`, unless its run is stopped first. */
export function useFinishing(
  { options, settings, wording, list, model }: Parts,
  fail: TaskControls['fail'],
): Finish {
  let due: Parameters<Finish>[] = []

  function flush(): void {
    const finished = due.filter(([, , signal]) => !signal.aborted)
    due = []
    if (!finished.length) return
    const replaced = replacedBy(finished.map(([, file]) => file))
    replaced.forEach(list.drop)
    for (const [task, file] of finished) {
      task.remote?.reset()
      task.life.succeed(file)
    }
    model.publish()
    for (const { row } of replaced) options.onRemove?.(row.result!)
    for (const [, file] of finished) options.onSuccess?.(file)
  }

  /** A server that stores by name has written over an earlier file if it gives the same URL for other content. */
  function replacedBy(files: UploadedFile[]): Task[] {
    const { multiple } = settings()
    const byUrl = new Map(files.map((file) => [file.url, file]))
    return list.all().filter(({ untracked: { result, name } }) => {
      if (!result || !multiple) return result
      const newer = result.url ? byUrl.get(result.url) : undefined
      return newer?.name === name && newer.hash !== result.hash
    })
  }

  return (task, file, signal) => {
    if (model.format().asUrls && !file.url) {
      task.remote?.reset()
      const message = wording().t('errorNoUrl', { name: file.name })
      return fail(task, new Rejection(new UploadError('server', message, { cause: file })))
    }
    if (due.push([task, entryFor(file, model.format()), signal]) > 1) return
    if (list.size() > LONG_LIST) setTimeout(flush, list.size() / ROWS_PER_MS)
    else flush()
  }
}
