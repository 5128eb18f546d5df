import type { UploadedFile } from '../../core/types'
import type { Engine } from '../../engine/engine'
import type { Task } from '../../engine/task'
import type { TaskList } from '../../engine/task-list'
import { matchEcho, matchFiles } from './same-file'
import { updatedEntry } from './value'

/** Makes the finished rows these files, in this order, and leaves the other rows where they are. */
export function showStoredFiles(
  list: TaskList,
  engine: Engine,
  files: UploadedFile[],
  isEcho: boolean,
): void {
  const finished = list.finished()
  const results = list.results()
  const matches = isEcho ? matchEcho(results, files) : matchFiles(results, files)
  const wanted = files.map((file, position) => {
    const index = matches[position]
    if (index === undefined) return engine.createTask({ result: file }, { order: 0, size: 1 })
    const task = finished[index]!
    updateResult(task, file)
    return task
  })
  if (wanted.length === finished.length && wanted.every((task, index) => task === finished[index])) return

  const kept = new Set(wanted)
  list.remove(
    finished.filter((task) => !kept.has(task)),
    'left-value',
  )
  for (const task of wanted) {
    if (!task.picked) engine.admit(task, 'wait')
  }

  // The places of the finished rows are filled in the order of the value.
  const inOrder = wanted.values()
  list.reorder(list.all().map((task) => (kept.has(task) ? inOrder.next().value! : task)))
}

function updateResult(task: Task, given: UploadedFile): void {
  const known = task.untracked.result!
  const result = updatedEntry(known, given)
  if (result !== known) task.life.succeed(result)
}
