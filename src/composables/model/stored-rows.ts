import type { UploadedFile } from '../../core/types'
import type { Engine } from '../../engine/engine'
import type { Task } from '../../engine/task'
import type { TaskList } from '../../engine/task-list'
import { createMatcher, isSameList } from './same-file'
import { updated } from './value'

/** Makes the finished rows these files, in this order, and leaves the other rows where they are. */
export function showStoredFiles(list: TaskList, engine: Engine, files: UploadedFile[], isEcho = false): void {
  const finished = list.finished()
  const results = list.results()
  if (isEcho ? results.length === files.length : isSameList(results, files))
    return finished.forEach((task, index) => updateResult(task, files[index]!))
  const find = createMatcher(results)

  const wanted = files.map((file) => {
    const task = finished[find(file) ?? -1]
    if (!task) return engine.createTask({ result: file }, { order: 0, size: 1 })
    updateResult(task, file)
    return task
  })
  const kept = new Set(wanted)
  list.remove(
    finished.filter((task) => !kept.has(task)),
    'finished',
  )
  for (const task of wanted) {
    if (!task.row.file) engine.admit(task, 'wait')
  }

  // The places of the finished rows are filled in the order of the value.
  const inOrder = wanted.values()
  list.reorder(list.all().map((task) => (kept.has(task) ? inOrder.next().value! : task)))
}

function updateResult(task: Task, given: UploadedFile): void {
  const known = task.untracked.result!
  const result = updated(known, given)
  if (result !== known) task.life.succeed(result)
}
