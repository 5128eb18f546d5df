import { computed, effectScope, toRaw, type ComputedRef } from 'vue'
import { canRetry, isRunning } from '../../engine/life-cycle'
import { wasUploadedHere } from '../../engine/row'
import type { UploadTask } from '../../core/types'

// Summed in groups, so that one file's progress does not cost a pass over thousands.
const GROUP_SIZE = 100
const NONE = {
  files: 0,
  done: 0,
  failed: 0,
  ready: 0,
  size: 0,
  loaded: 0,
  toSend: 0,
  pauseAll: 0,
  resumeAll: 0,
  retryAll: 0,
}

/** Counts of files and bytes, what running files have `toSend`, and for each action on all rows, how many it would reach. */
export type Tally = typeof NONE

interface Group {
  tasks: UploadTask[]
  tally: ComputedRef<Tally>
}

/** Sums up the uploads. Stored files that came with `v-model` do not count. */
export function useTally(tasks: () => UploadTask[]): ComputedRef<Tally> {
  let lastGroups: Group[] = []
  const groups = computed(() => {
    const all = tasks()
    const next: Group[] = []
    for (let start = 0; start < all.length; start += GROUP_SIZE) {
      next.push(groupOf(all.slice(start, start + GROUP_SIZE), lastGroups[next.length]))
    }
    lastGroups = next
    return next
  })
  return computed(() => sum(groups.value.map(({ tally }) => tally.value)))
}

/** A group whose rows are the same is kept, so that a new row does not cost a pass over thousands either. */
function groupOf(tasks: UploadTask[], last: Group | undefined): Group {
  const isSame =
    last?.tasks.length === tasks.length && last.tasks.every((task, index) => task === tasks[index])
  if (isSame) return last
  // Before Vue 3.5, it would end with the component that happens to read it first.
  const tally = effectScope(true).run(() => computed(() => sum(tasks.map(tallyOf))))!
  return { tasks, tally }
}

function tallyOf(row: UploadTask): Partial<Tally> {
  // All else follows from these five, and tracking each later read again would double the time.
  const { file, error, result, loaded, status } = row
  const task = toRaw(row)
  if (result && !wasUploadedHere(task)) return {}
  if (error) return { files: 1, failed: 1, retryAll: Number(canRetry(task)) }
  return {
    files: 1,
    done: result ? 1 : 0,
    ready: Number(status === 'ready'),
    size: file?.size ?? task.size,
    loaded,
    toSend: isRunning(task) ? task.size - loaded : 0,
    pauseAll: Number(isRunning(task)),
    // A row without its file needs a click of its own.
    resumeAll: Number(status === 'paused' && file !== undefined),
  }
}

function sum(tallies: Partial<Tally>[]): Tally {
  const total = { ...NONE }
  for (const tally of tallies) {
    for (const key of Object.keys(tally) as (keyof Tally)[]) total[key] += tally[key]!
  }
  return total
}
