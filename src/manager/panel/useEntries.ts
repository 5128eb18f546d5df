import { computed, type ComputedRef } from 'vue'
import type { Batch, Task } from '../../engine/task'
import type { TaskList } from '../../engine/task-list'
import { folderOf, type Folder } from '../folders'
import type { ListView } from './useListView'

/** A folder with its rows of this moment. */
export interface FolderEntry {
  folder: Folder
  tasks: Task[]
}

/** One line of the list. */
export type Entry = Task | FolderEntry

export function isFolderEntry(entry: Entry): entry is FolderEntry {
  return 'folder' in entry
}

/** The files of an open folder follow it, so that one window serves all lines. */
export function useEntries(list: TaskList, { onlyFailed, isOpen }: ListView): ComputedRef<Entry[]> {
  const topLevel = computed(() => groupByFolder(list.values()))

  return computed(() => {
    const isListed = onlyFailed.value ? ({ row }: Task) => Boolean(row.error) : () => true
    const lines: Entry[] = []
    for (const entry of topLevel.value) {
      if (!isFolderEntry(entry)) {
        if (isListed(entry)) lines.push(entry)
        continue
      }
      if (entry.tasks.some(isListed)) lines.push(entry)
      if (!isOpen(entry.folder)) continue
      for (const task of entry.tasks.filter(isListed)) lines.push(task)
    }
    return lines
  })
}

/** The latest pick comes first, or it would be out of sight under the finished rows. Its files keep their order. */
function groupByFolder(tasks: Iterable<Task>): Entry[] {
  const picks = new Map<Batch['order'], Entry[]>()
  const folders = new Map<Folder, FolderEntry>()

  function addToPick({ order }: Batch, entry: Entry): void {
    if (!picks.has(order)) picks.set(order, [])
    picks.get(order)!.push(entry)
  }

  for (const task of tasks) {
    const folder = folderOf(task)
    if (!folder) {
      addToPick(task.batch, task)
      continue
    }
    if (!folders.has(folder)) {
      const entry = { folder, tasks: [] }
      folders.set(folder, entry)
      addToPick(task.batch, entry)
    }
    folders.get(folder)!.tasks.push(task)
  }
  return ([] as Entry[]).concat(...[...picks.values()].reverse())
}
