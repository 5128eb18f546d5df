import { computed, type ComputedRef } from 'vue'
import type { Tally } from '../../components/queue/useTally'

/** What matters most about several files. In `adding`, nothing runs, but some files have no row yet. */
export type Phase = 'uploading' | 'paused' | 'adding' | 'ready' | 'error' | 'success' | 'empty'

/** The state of all files, or of those in a folder. */
export interface Overview extends Tally {
  phase: Phase
  /** The restored rows that lack their files. */
  missing: number
  /** True if no file is left to upload. Some may have failed. */
  isOver: boolean
  /** Below 100 until it is over. */
  percent: number
}

export function useOverview(tally: ComputedRef<Tally>, mayGetRows: () => boolean): ComputedRef<Overview> {
  return computed(() => {
    const { files, done, failed, ready, pauseAll, resumeAll, loaded, size } = tally.value
    const missing = files - done - failed - ready - pauseAll - resumeAll
    const counts = { ...tally.value, missing }
    const phase = phaseOf(counts, mayGetRows)
    const isOver = phase === 'error' || phase === 'success' || phase === 'empty'
    const percent = size ? Math.min(99, Math.floor((loaded / size) * 100)) : 0
    return { ...counts, phase, isOver, percent }
  })
}

function phaseOf(counts: Tally & Pick<Overview, 'missing'>, mayGetRows: () => boolean): Phase {
  if (counts.pauseAll) return 'uploading'
  if (counts.resumeAll || counts.missing) return 'paused'
  if (mayGetRows()) return 'adding'
  if (counts.ready) return 'ready'
  if (counts.failed) return 'error'
  return counts.done ? 'success' : 'empty'
}
