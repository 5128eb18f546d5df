import { abortable, ignore } from '../core/abort'
import { traitsOf } from '../core/built-in'
import type { UploadError } from '../core/error'
import type { UploadedFile } from '../core/types'
import type { Wording } from '../locales/wording'
import type { Destination } from './destination'
import { errorForUser, Rejection } from './error-message'
import { createQueue } from './queue'
import type { RowSource } from './row'
import type { EngineSettings } from './settings'
import { isAuthError } from './step-context'
import { createTask, type Batch, type Controls, type Task } from './task'
import type { TaskList } from './task-list'
import type { Turn } from './turn'

/** What the engine leaves to its owner. */
export interface EngineOptions {
  settings(): EngineSettings
  wording(): Wording
  /** Where a file goes that starts without a destination. */
  destination(task: Task): Destination
  /** What speaks against taking the file, as far as that can be told at once. */
  validationError(task: Task): UploadError | undefined
  /** Called once a file is taken. If it rejects, the task fails. */
  onAdmit(task: Task, willStart: boolean): Promise<void>
  /** A task was queued, resumed or retried. */
  onStart(): void
  /** Takes one task through every step. It returns the stored file, or nothing for a skipped duplicate. */
  upload(task: Task, turn: Turn): Promise<UploadedFile | undefined>
  /** The server has the file. Unless `signal` aborts first, the owner lets the task succeed. */
  onStored(task: Task, file: UploadedFile, signal: AbortSignal): void
  onError(task: Task, error: UploadError): void
  /** The row of a stored file was cancelled. The owner decides whether it leaves. */
  onRemoveRequest(task: Task): void
}

export interface Engine extends Controls {
  createTask(source: RowSource, batch: Batch): Task
  /** The one way into the list, for picks, retries and restored rows. The file is checked, and then starts or waits. */
  admit(task: Task, next: 'start' | 'wait'): void
  /** Queues a task that has been admitted. */
  start(task: Task): void
  fail(task: Task, thrown: unknown): void
  isWaitingForServer(): boolean
  /** True if no file runs, or waits for its turn. */
  isIdle(): boolean
}

/** Starts and stops the tasks of one list. */
export function createEngine(list: TaskList, options: EngineOptions): Engine {
  const queue = createQueue(options.settings)
  const controls: Controls = { pause, resume, retry, cancel }

  function admit(task: Task, next: 'start' | 'wait'): void {
    if (task.life.signal.aborted) return
    list.add(task)
    // A stored file needs no check. A restored row without its file comes here again once it has that.
    if (!task.row.file) return
    const error = options.validationError(task)
    if (error) return fail(task, new Rejection(error))
    options.onAdmit(task, next === 'start').catch((thrown: unknown) => fail(task, thrown))
    if (next === 'start') start(task)
  }

  function start(task: Task): void {
    const signal = task.life.start()
    if (!signal) return
    options.onStart()
    task.destination ??= options.destination(task)
    const lastRun = task.idle
    const running = queue.inTurn(task, signal, async (turn) => {
      // The last run may still be finishing a chunk.
      if (lastRun) await abortable(lastRun, signal)
      return options.upload(task, turn)
    })
    task.idle = Promise.all([lastRun, running.catch(ignore)]).then(ignore)

    function onDone(file: UploadedFile | undefined): void {
      if (signal!.aborted) return
      if (file) options.onStored(task, file, signal!)
      else list.remove([task], 'skipped')
    }

    running.then(onDone, (thrown: unknown) => {
      if (!signal.aborted) fail(task, thrown)
    })
  }

  function fail(task: Task, thrown: unknown): void {
    const sendsWhole = task.destination && traitsOf(task.destination.transport).sendsWhole
    const step = sendsWhole ? 'whole-file' : task.failedStep
    const error = errorForUser(thrown, task.row.name, step, options.wording())
    const hasFailed = task.life.fail(error)
    if (!hasFailed) return
    if (isAuthError(error)) task.needsCredentials = true
    options.onError(task, error)
  }

  function pause(task: Task): void {
    task.life.pause()
  }

  function resume(task: Task): void {
    if (task.askForFile) task.askForFile()
    else if (!task.row.error) start(task)
  }

  function retry(task: Task): void {
    if (task.row.error) admit(task, 'start')
  }

  function cancel(task: Task): void {
    if (task.row.result) options.onRemoveRequest(task)
    else list.remove([task], 'cancelled')
  }

  return {
    ...controls,
    createTask: (source, batch) => createTask(source, batch, controls),
    admit,
    start,
    fail,
    isWaitingForServer: queue.isWaitingForServer,
    isIdle: queue.isEmpty,
  }
}
