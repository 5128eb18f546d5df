import { computed, shallowRef, type ComputedRef } from 'vue'
import type { Noted } from '../components/behaviours/notice-lines'
import type { Notice } from '../composables/options'
import { isDeepEqual } from '../core/deep'
import type { PickDetails, Task } from '../engine/task'

// A page may stay open for days.
const MOST_NAMES = 10_000

interface Entry {
  notice: Notice
  name: string
  /** The `data` of its pick, if `beforeAdd` has failed for it. */
  place: object | undefined
}

/** The files that came to nothing without a row that says so. They outlast the panel, and later picks. */
export interface Notices {
  /** The latest come first, since a line names only a few. */
  noted: ComputedRef<Noted>
  note(notice: Notice, names: string[], details?: PickDetails): void
  /** A file that has now reached the same place is no longer "not uploaded". */
  onFinished(tasks: Task[]): void
  clear(): void
}

export function createNotices(): Notices {
  const entries = shallowRef<Entry[]>([])

  const noted = computed(() => {
    const names = new Map<Notice, Set<string>>()
    for (const { notice, name } of entries.value) {
      if (!names.has(notice)) names.set(notice, new Set())
      names.get(notice)!.add(name)
    }
    return Object.fromEntries([...names].map(([notice, set]) => [notice, [...set]]))
  })

  function note(notice: Notice, names: string[], details?: PickDetails): void {
    const added = names.map((name): Entry => ({ notice, name, place: details?.data }))
    entries.value = added.concat(entries.value).slice(0, MOST_NAMES)
  }

  function onFinished(tasks: Task[]): void {
    for (const { row, batch } of tasks) {
      const path = row.path ?? row.name
      const isOutdated = ({ name, place }: Entry): boolean =>
        place !== undefined && name === path && isDeepEqual(place, batch.details?.data)
      if (entries.value.some(isOutdated)) entries.value = entries.value.filter((entry) => !isOutdated(entry))
    }
  }

  function clear(): void {
    entries.value = []
  }

  return { noted, note, onFinished, clear }
}
