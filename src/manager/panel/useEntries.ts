import { computed, shallowReactive, watch, type ComputedRef } from 'vue'
import type { Batch, Task } from '../../engine/task'
import type { TaskList } from '../../engine/task-list'
import { folderOf, type Folder } from './folders'

/** A folder with its rows of this moment. */
export interface FolderEntry {
  folder: Folder
  tasks: Task[]
}

/** One line of the list. */
export type Entry = Task | FolderEntry

interface Entries {
  /** The files of an open folder follow it, so that one window serves all lines. */
  entries: ComputedRef<Entry[]>
  isOpen(folder: Folder): boolean
  toggle(folder: Folder): void
}

export function isFolderEntry(entry: Entry): entry is FolderEntry {
  return 'folder' in entry
}

export function useEntries(list: TaskList, onlyFailed: () => boolean): Entries {
  const topLevel = computed(() => groupByFolder(list.values()))
  const opened = shallowReactive(new Set<string>())
  // The filter opens every folder, so that its failed files are in sight.
  const closedInFilter = shallowReactive(new Set<string>())
  watch(onlyFailed, () => closedInFilter.clear())

  function isOpen({ key }: Folder): boolean {
    return onlyFailed() ? !closedInFilter.has(key) : opened.has(key)
  }

  function toggle({ key }: Folder): void {
    const keys = onlyFailed() ? closedInFilter : opened
    if (keys.has(key)) keys.delete(key)
    else keys.add(key)
  }

  const entries = computed(() => {
    const isListed = onlyFailed() ? ({ row }: Task) => Boolean(row.error) : () => true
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

  return { entries, isOpen, toggle }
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
