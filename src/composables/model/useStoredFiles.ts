import { toValue, unref } from 'vue'
import { UploadError } from '../../core/error'
import { nextMacrotask } from '../../core/next-macrotask'
import type { UploadedFile } from '../../core/types'
import type { Engine } from '../../engine/engine'
import { Rejection } from '../../engine/error-message'
import type { Task } from '../../engine/task'
import type { Parts } from '../parts'
import type { ShownRecord } from '../record/useRecord'
import { unsignedUrl } from './unsigned-url'
import type { ModelSync } from './useModelSync'
import { entryFor } from './value'

// An update of `v-model` costs a pass over the list, here and in the app, so a long list gets fewer.
const LONG_LIST = 100
const ROWS_PER_MS = 25

interface Arrival {
  task: Task
  file: UploadedFile
  signal: AbortSignal
}

export interface StoredFiles {
  /** Lets the task succeed and puts its file into `v-model`, unless `signal` aborts first. */
  add(task: Task, file: UploadedFile, signal: AbortSignal): void
  /** Takes a finished file out of the list and `v-model`, if `before-remove` agrees. */
  remove(task: Task): Promise<void>
}

interface StoredFilesOptions {
  engine: Engine
  model: ModelSync
  record: ShownRecord
}

/** The changes that an uploader makes to `v-model`, with their events. */
export function useStoredFiles(
  { options, settings, wording, list }: Parts,
  { engine, model, record }: StoredFilesOptions,
): StoredFiles {
  let waiting: Arrival[] = []

  function add(task: Task, file: UploadedFile, signal: AbortSignal): void {
    if (model.format().asUrls && !file.url) {
      task.remote?.reset()
      const message = wording().t('errorNoUrl', { name: file.name })
      return engine.fail(task, new Rejection(new UploadError('server', message, { cause: file })))
    }
    const arrival = { task, file: entryFor(file, model.format()), signal }
    // In a macrotask of its own. By then Vue has rendered, so a record that the app has just opened is known here.
    if (list.size <= LONG_LIST) return nextMacrotask(() => publish([arrival]))
    if (!waiting.length) setTimeout(publishWaiting, engine.isIdle() ? 0 : list.size / ROWS_PER_MS)
    waiting.push(arrival)
  }

  function publishWaiting(): void {
    const arrivals = waiting
    waiting = []
    publish(arrivals)
  }

  function publish(all: Arrival[]): void {
    // If the app shows another record by now, this aborts their signals.
    record.stopIfChanged()
    const arrivals = all.filter(({ signal }) => !signal.aborted)
    if (!arrivals.length) return
    const replaced = replacedBy(arrivals.map(({ file }) => file))
    list.remove(replaced, 'replaced')
    for (const { task, file } of arrivals) {
      task.remote?.reset()
      task.life.succeed(file)
    }
    const gone = notInValue(replaced.map(({ row }) => row.result!))
    model.publish()
    // Before the listeners, which may empty the value again.
    record.stopIfChanged()
    for (const file of gone) options.onRemove?.(file)
    for (const { file } of arrivals) options.onSuccess?.(file)
  }

  /** A server that stores by name has written over an earlier file if it gives the same URL for other content. */
  function replacedBy(files: UploadedFile[]): Task[] {
    if (!settings().multiple) return list.finished()
    const filesByUrl = new Map(files.map((file) => [file.url, file]))
    return list.finished().filter(({ untracked }) => {
      const { url, hash } = untracked.result!
      const newer = url ? filesByUrl.get(url) : undefined
      return newer !== undefined && newer.name === untracked.name && newer.hash !== hash
    })
  }

  async function remove(task: Task): Promise<void> {
    if (toValue(options.readonly)) return
    const file = task.row.result!
    const beforeRemove = unref(options.beforeRemove)
    try {
      if (beforeRemove && (await beforeRemove(file, list.results())) === false) return
    } catch {
      // As in el-upload, a hook that throws keeps the file.
      return
    }
    record.stopIfChanged()
    if (task.life.signal.aborted || toValue(options.readonly)) return
    list.remove([task], 'cancelled')
    const isGone = notInValue([file]).length > 0
    model.publish()
    if (isGone) options.onRemove?.(file)
  }

  /** On `remove` an app may delete the file, so it must not hear of a URL that another entry still has. */
  function notInValue(files: UploadedFile[]): UploadedFile[] {
    if (!files.length) return files
    const kept = new Set(list.results().map(addressOf))
    return files.filter((file) => !file.url || !kept.has(addressOf(file)))
  }

  function addressOf(file: UploadedFile): string {
    const { url } = entryFor(file, model.format())
    // An app may store a URL without the origin that the server gave it.
    const path = String(url).replace(/^(\w+:)?\/\/[^/]*/, '')
    return unsignedUrl(path).replace(/\?$/, '')
  }

  return { add, remove }
}
