import { fullName } from '../../core/file-origin'
import type { PickDetails, Task } from '../../engine/task'

/** What the user has done since the key was set. Saved rows take time to come back, and must not undo it. */
export interface UserActions {
  /** The `pickId` of each picked file. */
  picks: Set<string>
  /** True once the user can see a restored row. Those of a long list come back in turns. */
  hasRowsBack?: boolean
  /** True once the list was cleared or reset after a pick, or with such a row. */
  hasCleared: boolean
}

export function pickId(size: number, path: string, details: PickDetails | undefined): string {
  return JSON.stringify([size, path, details?.data])
}

/** Notes the tasks that were picked for this record. A finished one may be left from before the key. */
export function notePicks({ picks }: UserActions, tasks: Task[], record: symbol): void {
  for (const { batch, picked, untracked } of tasks) {
    const isPick = batch.order > 0 && batch.record === record
    if (isPick && !untracked.result) picks.add(pickId(picked!.size, fullName(picked!), batch.details))
  }
}
