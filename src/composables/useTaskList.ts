import { computed, shallowRef, toRaw, triggerRef, type ComputedRef } from 'vue'
import type { UploadedFile, UploadTask } from '../core/types'
import { createTask, type Task, type Controls } from './engine/task'

export interface TaskList {
  tasks: ComputedRef<UploadTask[]>
  all(): Task[]
  unfinished(): Task[]
  /** The finished files, in the list's order. */
  results(): UploadedFile[]
  /** Those of them that were not uploaded here. */
  resultsFromOutside(): UploadedFile[]
  insert(task: Task): void
  /** Takes the task off the list, and stops all its work. */
  drop(task: Task): void
  /** Makes the finished rows these, in this order, and leaves the others where they are. */
  show(files: UploadedFile[]): void
}

/** The rows. Only the set is reactive, so that thousands of them cost little. */
export function useTaskList(controls: Controls): TaskList {
  const tasks = shallowRef(new Set<Task>())
  const all = (): Task[] => [...tasks.value]
  const resultOf = ({ untracked }: Task): UploadedFile | undefined => untracked.result
  const resultsOf = (some: Task[]): UploadedFile[] => some.map(resultOf).filter((file) => file !== undefined)

  function show(files: UploadedFile[]): void {
    const rows = all()
    const finished = rows.filter(resultOf)
    if (sameFiles(resultsOf(finished), files)) {
      // The app's own objects, so that a change inside one shows.
      finished.forEach((task, index) => resultOf(task) !== files[index] && task.life.succeed(files[index]!))
      return
    }

    const unclaimed = new Map(finished.map((task) => [identityOf(resultOf(task)!), task]))
    const wanted = files.map((file) => {
      const task = unclaimed.get(identityOf(file)) ?? createTask(file, { size: 1 }, controls)
      unclaimed.delete(identityOf(file))
      task.life.succeed(file)
      return task
    })
    const kept = new Set(wanted)
    let next = 0
    const reordered = rows.flatMap((task) => {
      if (!resultOf(task)) return task
      if (kept.has(task)) return wanted[next++]!
      task.life.end()
      return []
    })
    tasks.value = new Set([...reordered, ...wanted])
  }

  return {
    tasks: computed(() => all().map(({ row }) => row)),
    all,
    show,
    unfinished: () => all().filter((task) => !resultOf(task)),
    results: () => resultsOf(all()).map(toRaw),
    resultsFromOutside: () => resultsOf(all().filter(({ untracked }) => !untracked.file)),
    insert(task) {
      tasks.value.add(task)
      triggerRef(tasks)
    },
    drop(task) {
      task.life.end()
      if (tasks.value.delete(task)) triggerRef(tasks)
    },
  }
}

/** True also for a copy, such as a store or `resetFields` makes. */
export function sameFiles(a: UploadedFile[], b: UploadedFile[]): boolean {
  return (
    a.length === b.length &&
    a.every(
      (file, index) =>
        file === b[index] || toRaw(file) === toRaw(b[index]) || identityOf(file) === identityOf(b[index]!),
    )
  )
}

function identityOf({ id, url, hash, name }: UploadedFile): string {
  return JSON.stringify([id, url, hash, name])
}
