import { unref } from 'vue'
import { abortable, ignore } from '../core/abort'
import type { UploadedFile } from '../core/types'
import type { Wording } from '../locales/wording'
import type { Destination, FixDestination } from '../engine/destination'
import { errorForUser, Rejection } from '../engine/error-message'
import { createQueue } from '../engine/queue'
import type { Controls, Task } from '../engine/task'
import { useFinishing, type Finish } from './model/useFinishing'
import type { ModelSync } from './model/useModelSync'
import type { UploaderOptions } from './options'
import type { Settings } from './settings'
import type { FileValidation } from './steps/useFileValidation'
import { useUpload } from './steps/useUpload'
import type { TaskList } from './useTaskList'

/** What the composables of one uploader share. */
export interface Parts {
  options: UploaderOptions
  settings(): Settings
  wording(): Wording
  list: TaskList
  model: ModelSync
  validation: FileValidation
  fixDestination: FixDestination
}

export interface TaskControls extends Controls {
  /** `destination` counts for a task that has none yet. */
  start(task: Task, destination?: () => Destination): void
  retryAll(tasks: Task[]): void
  finish: Finish
  fail(task: Task, error: unknown): void
  /** Drops an unfinished task, and its bytes on the server. */
  abandon(task: Task): void
  isWaitingForServer(): boolean
}

/** Starts and stops tasks, and tells the app how they end. */
export function useTaskControls(parts: Parts): TaskControls {
  const { options, settings, wording, list, model, validation } = parts
  const queue = createQueue(settings)
  const upload = useUpload(options, settings, wording, validation.validate, list.resultsFromOutside)
  const finish = useFinishing(parts, fail)

  function start(task: Task, destination?: () => Destination): void {
    if (task.row.status === 'ready' || task.row.error)
      task.destination ??= (destination ?? parts.fixDestination())()
    const signal = task.life.start()
    if (!signal) return
    const { idle } = task
    const running = queue.inTurn(task, signal, async (turn) => {
      // The last run may still be finishing a chunk.
      if (idle) await abortable(idle, signal)
      return upload(task, turn)
    })
    task.idle = Promise.all([idle, running.catch(ignore)]).then(ignore)
    running.then(
      (file) => signal.aborted || (file ? finish(task, file, signal) : abandon(task)),
      (error: unknown) => signal.aborted || fail(task, error),
    )
  }

  function fail({ life, row, failedStep }: Task, thrown: unknown): void {
    const error = errorForUser(thrown, row.name, failedStep, wording())
    if (life.fail(error)) options.onError?.(error, row)
  }

  function abandon(task: Task): void {
    list.drop(task)
    void task.remote?.deleteOnServer()
  }

  function retryAll(tasks: Task[]): void {
    const { multiple } = settings()
    let rivals = list
      .all()
      .filter(({ untracked: { error, result } }) => !error && (multiple || !result)).length
    for (const task of tasks.filter(({ row }) => row.error)) {
      const objection = validation.objection(task, rivals)
      if (objection) fail(task, new Rejection(objection))
      else start(task)
      if (!objection) rivals++
    }
  }

  async function remove(task: Task, file: UploadedFile): Promise<void> {
    const beforeRemove = unref(options.beforeRemove)
    const ask = async (): Promise<unknown> => beforeRemove?.(file, list.results())
    if (beforeRemove && (await ask().catch(() => false)) === false) return
    if (task.life.signal.aborted) return
    list.drop(task)
    model.publish()
    options.onRemove?.(file)
  }

  return {
    ...{ start, finish, fail, abandon, retryAll },
    isWaitingForServer: queue.isWaitingForServer,
    pause: ({ life }) => life.pause(),
    resume: (task) => void (task.askForFile ? task.askForFile() : task.row.error || start(task)),
    retry: (task) => retryAll([task]),
    cancel: (task) => (task.row.result ? void remove(task, task.row.result) : abandon(task)),
  }
}
