import { computed, type ComputedRef } from 'vue'
import { canRetry, isRunning } from '../../engine/life-cycle'
import { wasUploadedHere } from '../../engine/row'
import type { UploadTask } from '../../core/types'

// Summed in groups, so that one file's progress does not cost a pass over thousands.
const GROUP_SIZE = 100
const NONE = {
  files: 0,
  done: 0,
  failed: 0,
  size: 0,
  loaded: 0,
  toSend: 0,
  pauseAll: 0,
  resumeAll: 0,
  retryAll: 0,
}

/** Counts of files and bytes, what running files have `toSend`, and for each action on all rows, how many it would reach. */
export type Tally = typeof NONE

/** Sums up the uploads. Stored files that came with `v-model` do not count. */
export function useTally(tasks: () => UploadTask[]): ComputedRef<Tally> {
  const groups = computed(() => {
    const all = tasks()
    const tallies: ComputedRef<Tally>[] = []
    for (let start = 0; start < all.length; start += GROUP_SIZE) {
      tallies.push(computed(() => sum(all.slice(start, start + GROUP_SIZE).map(tallyOf))))
    }
    return tallies
  })
  return computed(() => sum(groups.value.map((group) => group.value)))
}

function tallyOf(task: UploadTask): Partial<Tally> {
  const { file, error, result, loaded } = task
  if (result && !wasUploadedHere(task)) return {}
  if (error) return { files: 1, failed: 1, retryAll: Number(canRetry(task)) }
  return {
    files: 1,
    done: result ? 1 : 0,
    size: file?.size ?? task.size,
    loaded,
    toSend: isRunning(task) ? task.size - loaded : 0,
    pauseAll: Number(isRunning(task)),
    // A row without its file needs a click of its own.
    resumeAll: Number(task.status === 'paused' && file !== undefined),
  }
}

function sum(tallies: Partial<Tally>[]): Tally {
  const total = { ...NONE }
  for (const tally of tallies) {
    for (const key of Object.keys(tally) as (keyof Tally)[]) total[key] += tally[key]!
  }
  return total
}
