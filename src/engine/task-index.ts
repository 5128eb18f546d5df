import type { Task } from './task'

/** Finds tasks by a key, with no pass over the list. A task is in it until it leaves the list. */
export class TaskIndex {
  private readonly tasksByKey = new Map<string, Set<Task>>()

  add(key: string, task: Task): void {
    const tasks = this.tasksByKey.get(key) ?? new Set()
    if (tasks.has(task)) return
    tasks.add(task)
    this.tasksByKey.set(key, tasks)
    task.life.signal.addEventListener('abort', () => {
      tasks.delete(task)
      if (!tasks.size) this.tasksByKey.delete(key)
    })
  }

  /** In the order in which they were added. */
  get(key: string): Task[] {
    return [...(this.tasksByKey.get(key) ?? [])]
  }
}
