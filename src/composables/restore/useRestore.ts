import { watch } from 'vue'
import type { Task } from '../../engine/task'
import { optionalModule } from '../optional-module'
import type { Parts } from '../parts'
import type { RestoreSession, SessionOptions } from './session'
import { notePicks, type UserActions } from './user-actions'

export interface Restore {
  /** Gives files to the rows that wait for them, and returns the others. Nothing if no row waits. */
  claim(files: File[]): Promise<File[]> | undefined
  /** The unfinished files were stopped. After a pick, that goes for the rows that are not back yet too. */
  onStop(): void
  close(): void
}

// The rest of this folder, which only a field with a `restore-key` fetches.
const sessionCode = /* @__PURE__ */ optionalModule(() => import('./session'))

/** Saves and restores rows while there is a `restore-key`. Each key gets a session of its own. */
export function useRestore(parts: Parts, options: SessionOptions): Restore {
  const { list } = parts
  const { record } = options
  let actions: UserActions | undefined
  let session: RestoreSession | undefined
  let lastClosed: Promise<unknown> = Promise.resolve()

  function close(): void {
    // A key may come back at once, and its rows are free only when their last session has written them.
    lastClosed = Promise.all([lastClosed, session?.close()])
    session = undefined
  }

  function note(tasks: Task[]): void {
    if (actions) notePicks(actions, tasks, record.current())
  }

  function startNoting(key: string | undefined): void {
    actions = key ? { picks: new Set(), hasCleared: false } : undefined
    note(list.all())
  }

  function onStop(): void {
    if (actions?.picks.size) actions.hasCleared = true
  }

  // A pick that is stopped before it has its rows is only ever removed.
  list.subscribe({ onAdd: (task) => note([task]), onRemove: note })
  sessionCode.fetchWhen(record.restoreKey)
  watch(
    [record.restoreKey, sessionCode.module],
    ([key, module], [lastKey]) => {
      close()
      if (key !== lastKey) startNoting(key)
      if (key && module) session = module.openSession(key, lastClosed, actions!, parts, options)
    },
    { immediate: true },
  )

  return { claim: (files) => session?.claim(files), onStop, close }
}
