import { computed, shallowRef, toRaw, triggerRef, type ComputedRef } from 'vue'
import type { UploadedFile, UploadTask } from '../core/types'
import { createTask, type Controls, type Task } from '../engine/task'
import { createMatcher, isSameList } from './model/sameness'
import { updated } from './model/value'

export interface TaskList {
  rows: ComputedRef<UploadTask[]>
  size(): number
  all(): Task[]
  unfinished(): Task[]
  /** The finished files, in the list's order. */
  results(): UploadedFile[]
  /** Those of them that were not uploaded here. */
  resultsFromOutside(): UploadedFile[]
  insert(task: Task): void
  /** Takes the task off the list, and stops all its work. */
  drop(task: Task): void
  move(from: number, to: number): void
  /** Makes the finished rows these, in this order, and leaves the others where they are. An echo has our order. */
  show(files: UploadedFile[], isEcho?: boolean): void
}

const resultOf = ({ untracked }: Task): UploadedFile | undefined => untracked.result
const resultsOf = (some: Task[]): UploadedFile[] => some.map(resultOf).filter((file) => file !== undefined)

/** The tasks in their order. Only the set is reactive, so that thousands of them cost little. */
export function useTaskList(controls: Controls): TaskList {
  const tasks = shallowRef(new Set<Task>())
  const all = (): Task[] => [...tasks.value]
  const fromOutside = computed(() => all().filter(({ untracked }) => !untracked.file))

  function update(task: Task, given: UploadedFile): Task {
    const file = updated(resultOf(task)!, given)
    if (file !== resultOf(task)) task.life.succeed(file)
    return task
  }

  function show(files: UploadedFile[], isEcho = false): void {
    const finished = all().filter(resultOf)
    const results = resultsOf(finished)
    if (isEcho ? results.length === files.length : isSameList(results, files))
      return finished.forEach((task, index) => update(task, files[index]!))

    const find = createMatcher(results)
    const wanted = files.map((file) => {
      const task = finished[find(file) ?? -1]
      return task ? update(task, file) : createTask({ result: file }, { size: 1 }, controls)
    })
    const kept = new Set(wanted)
    let next = 0
    const reordered = all().flatMap((task) => {
      if (!resultOf(task)) return task
      if (kept.has(task)) return wanted[next++]!
      task.life.end()
      return []
    })
    tasks.value = new Set([...reordered, ...wanted])
  }

  return {
    rows: computed(() => all().map(({ row }) => row)),
    size: () => tasks.value.size,
    all,
    show,
    unfinished: () => all().filter((task) => !resultOf(task)),
    results: () => resultsOf(all()).map(toRaw),
    resultsFromOutside: () => resultsOf(fromOutside.value),
    insert(task) {
      tasks.value.add(task)
      triggerRef(tasks)
    },
    drop(task) {
      task.life.end()
      if (tasks.value.delete(task)) triggerRef(tasks)
    },
    move(from, to) {
      const ordered = all()
      ordered.splice(to, 0, ...ordered.splice(from, 1))
      tasks.value = new Set(ordered)
    },
  }
}
