import { unref } from 'vue'
import { ignore } from '../core/abort'
import type { UploadError } from '../core/error'
import type { UploadedFile } from '../core/types'
import type { Wording } from '../locales/wording'
import type { Destination } from './engine/destination'
import { explain } from './engine/explain'
import { readEarly } from './engine/local-file'
import { createQueue } from './engine/queue'
import type { Controls, Task } from './engine/task'
import type { UseChunkedUploadOptions } from './options'
import type { Settings } from './settings'
import type { FileValidation } from './steps/useFileValidation'
import type { Upload } from './steps/useUpload'
import type { TaskList } from './useTaskList'

/** What the composables of one uploader share. */
export interface Parts {
  options: UseChunkedUploadOptions
  settings(): Settings
  wording(): Wording
  list: TaskList
  validation: FileValidation
  destination(): Destination
  upload: Upload
  publish(): void
}

export interface TaskControls extends Controls {
  start(task: Task): void
  fail(task: Task, error: UploadError): void
  /** Drops an unfinished task, and its bytes on the server. */
  abandon(task: Task): void
}

/** Starts and stops tasks, and tells the app how they end. */
export function useTaskControls(parts: Parts): TaskControls {
  const { options, settings, wording, list, validation, upload, publish } = parts
  const queue = createQueue(() => settings().parallelFiles)

  function start(task: Task): void {
    const { life, row } = task
    const signal = life.start()
    if (!signal) return
    const onNext = (): void => readEarly(task, settings().algorithm)
    const running = queue.inTurn({ life, signal, onNext }, (turn) => {
      task.destination = parts.destination()
      return upload(task, turn)
    })
    task.idle = running.then(ignore, ignore)
    running.then(
      (file) => signal.aborted || (file ? succeed(task, file) : abandon(task)),
      (error: unknown) => signal.aborted || fail(task, explain(error, row.name, wording())),
    )
  }

  function succeed(task: Task, file: UploadedFile): void {
    const replaced = settings().multiple ? [] : list.all().filter(({ row }) => row.result)
    replaced.forEach(list.drop)
    task.remote?.forget()
    task.life.succeed(file)
    publish()
    for (const { row } of replaced) options.onRemove?.(row.result!)
    options.onSuccess?.(file)
  }

  function fail({ life, row }: Task, error: UploadError): void {
    if (life.fail(error)) options.onError?.(error, row)
  }

  function abandon(task: Task): void {
    list.drop(task)
    void task.remote?.discard()
  }

  async function remove(task: Task, file: UploadedFile): Promise<void> {
    const beforeRemove = unref(options.beforeRemove)
    const ask = async (): Promise<unknown> => beforeRemove?.(file, list.results())
    if (beforeRemove && (await ask().catch(() => false)) === false) return
    if (task.life.signal.aborted) return
    list.drop(task)
    publish()
    options.onRemove?.(file)
  }

  return {
    start,
    fail,
    abandon,
    pause: ({ life }) => life.pause(),
    resume: (task) => task.row.error || start(task),
    retry(task) {
      if (!task.row.error) return
      const rivals = list.all().filter(({ row }) => !row.error && (settings().multiple || !row.result))
      const objection = validation.objection(task.row.file!, rivals.length)
      // What `before-upload` has put in the file's place is not held to `accept`.
      if (objection && (!task.approved || objection.code === 'limit')) fail(task, objection)
      else start(task)
    },
    cancel(task) {
      if (task.row.result) void remove(task, task.row.result)
      else abandon(task)
    },
  }
}
