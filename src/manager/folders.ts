import { shallowRef, type Ref } from 'vue'
import type { Batch, Task } from '../engine/task'

/** A picked or dropped folder. Its object stays the same while its rows come and go. */
export interface Folder {
  key: string
  name: string
  batch: Batch
  /** True once the user has cancelled it. */
  isCancelled: boolean
  /** How many of its files have left the list without being uploaded. */
  leftOut: Ref<number>
}

const foldersOfBatches = new WeakMap<Batch, Map<string, Folder>>()
// Reading a path is too slow for each pass over thousands of rows.
const foldersOfTasks = new WeakMap<Task, Folder | undefined>()

export function folderOf(task: Task): Folder | undefined {
  if (!foldersOfTasks.has(task)) foldersOfTasks.set(task, findFolder(task))
  return foldersOfTasks.get(task)
}

function findFolder({ batch, untracked: { id, path } }: Task): Folder | undefined {
  const [name, ...rest] = path?.split('/') ?? []
  if (!name || !rest.length) return undefined
  const folders = foldersOfBatches.get(batch) ?? new Map<string, Folder>()
  const folder = folders.get(name) ?? {
    key: `folder ${id}`,
    name,
    batch,
    isCancelled: false,
    leftOut: shallowRef(0),
  }
  folders.set(name, folder)
  foldersOfBatches.set(batch, folders)
  return folder
}

/** For tasks that leave the list. */
export function countLeftOut(tasks: Task[]): void {
  for (const task of tasks) {
    const folder = task.untracked.result ? undefined : folderOf(task)
    if (folder) folder.leftOut.value++
  }
}

/** Stops the folder's files that have no row yet. */
export function cancelRestOf(folder: Folder): void {
  folder.isCancelled = true
  folder.batch.isCancelled = (task) => Boolean(folderOf(task)?.isCancelled)
}
