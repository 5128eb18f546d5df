// One file that was picked for two folders may have only one set of chunks on the server, which the first merge uses
// up. The other upload would go on without them.
import { mayShareChunks } from '../composables/steps/shared-chunks'
import { ignore } from '../core/abort'
import { isRunning } from '../engine/life-cycle'
import type { LocalFile } from '../engine/local-file'
import type { Task } from '../engine/task'
import type { TaskList } from '../engine/task-list'

/** Restarts the uploads whose chunks may have gone into this finished task's file. */
export function restartOthersOf({ file, destination }: Task, list: TaskList): void {
  if (!file || !destination || !mayShareChunks(destination.transport)) return
  for (const other of list.values()) {
    if (other.file?.size === file.size && reliesOnChunks(other)) restartIfEqual(other, file).catch(ignore)
  }
}

async function restartIfEqual(task: Task, finished: LocalFile): Promise<void> {
  const [own, theirs] = await Promise.all([task.file!.fingerprint(), finished.fingerprint()])
  if (own !== theirs || !reliesOnChunks(task)) return
  const { row } = task
  const wasRunning = isRunning(row)
  row.pause()
  task.remote!.restart(false)
  row.loaded = 0
  if (wasRunning) row.resume()
}

/** True while the server holds chunks of this upload that are not merged yet. */
function reliesOnChunks({ remote, destination }: Task): boolean {
  if (!remote?.acknowledged.length || remote.result) return false
  const isMergedByServer = remote.hasSentAll && !destination!.transport.merge
  return !isMergedByServer
}
