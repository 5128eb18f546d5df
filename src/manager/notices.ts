import { computed, shallowRef, unref, type ComputedRef, type MaybeRef } from 'vue'
import type { Noted } from '../components/behaviours/notice-lines'
import type { BeforeAdd, BeforeAddContext, Notice } from '../composables/options'
import { deepCopy, isDeepEqual } from '../core/deep'
import type { Task } from '../engine/task'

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
  /** Wraps `beforeAdd`, to learn the place of a pick for which it fails. It gets one pick at a time. */
  watchHook(given: MaybeRef<BeforeAdd | undefined>): ComputedRef<BeforeAdd | undefined>
  note(notice: Notice, names: string[]): void
  /** A file that has now reached the same place is no longer "not uploaded". */
  onFinished(tasks: Task[]): void
  clear(): void
}

export function createNotices(): Notices {
  const entries = shallowRef<Entry[]>([])
  let askedPlace: object | undefined

  const noted = computed(() => {
    const names = new Map<Notice, Set<string>>()
    for (const { notice, name } of entries.value) {
      if (!names.has(notice)) names.set(notice, new Set())
      names.get(notice)!.add(name)
    }
    return Object.fromEntries([...names].map(([notice, set]) => [notice, [...set]]))
  })

  function watchHook(given: MaybeRef<BeforeAdd | undefined>): ComputedRef<BeforeAdd | undefined> {
    return computed(() => {
      const hook = unref(given)
      if (!hook) return undefined
      return (files, context: BeforeAddContext & { data?: object }) => {
        askedPlace = deepCopy(context.data)
        return hook(files, context)
      }
    })
  }

  function note(notice: Notice, names: string[]): void {
    const place = notice === 'notUploaded' ? askedPlace : undefined
    const added = names.map((name) => ({ notice, name, place }))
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

  return { noted, watchHook, note, onFinished, clear }
}
