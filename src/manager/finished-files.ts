import type { StoredFiles } from '../composables/model/useStoredFiles'
import { nextMacrotask } from '../core/next-macrotask'
import type { UploadedFile } from '../core/types'
import { releaseTask, type Task } from '../engine/task'
import type { TaskList } from '../engine/task-list'
import { restartOthersOf } from './used-up-chunks'

interface Arrival {
  task: Task
  file: UploadedFile
  signal: AbortSignal
}

interface FinishedFilesOptions {
  /** Stops all tasks if another user has signed in. */
  checkUser(): void
  /** These have succeeded, and still have their files. */
  onFinished(tasks: Task[]): void
}

/** What becomes of a stored file in the manager: its row succeeds, and then lets go of the file. */
export function createFinishedFiles(
  list: TaskList,
  { checkUser, onFinished }: FinishedFilesOptions,
): StoredFiles {
  let waiting: Arrival[] = []

  /** The files of one group finish together, which costs one render. */
  function add(task: Task, file: UploadedFile, signal: AbortSignal): void {
    if (!waiting.length) nextMacrotask(finishWaiting)
    waiting.push({ task, file, signal })
  }

  function finishWaiting(): void {
    checkUser()
    const arrivals = waiting.filter(({ signal }) => !signal.aborted)
    waiting = []
    for (const { task, file } of arrivals) {
      restartOthersOf(task, list)
      task.remote?.reset()
      task.life.succeed(file)
    }
    const tasks = arrivals.map(({ task }) => task)
    onFinished(tasks)
    tasks.forEach(releaseTask)
  }

  async function remove(task: Task): Promise<void> {
    list.remove([task], 'cancelled')
  }

  return { add, remove }
}
