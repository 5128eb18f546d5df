import { watch } from 'vue'
import type { Task } from '../../engine/task'
import { optionalModule } from '../optional-module'
import type { Parts } from '../parts'
import type { openSession, RestoreSession, SessionOptions } from './session'
import { notePicks, type UserActions } from './user-actions'

export interface Restore {
  /** Gives files to the rows that wait for them, and returns the others. Nothing if no row waits. */
  claim: RestoreSession['claim']
  /** Deletes the saved rows of finished tasks that no form still has to save. */
  forget: RestoreSession['forget']
  /** The unfinished files were stopped. Once there were rows, that goes for those that are not back yet too. */
  onStop(): void
  /** The rows that are not back yet are not wanted. */
  cancel(): void
  close(): void
}

type OpenSession = typeof openSession

// The rest of this folder, which only a field with a `restore-key` fetches.
export const sessionCode = /* @__PURE__ */ optionalModule(() => import('./session'))

/** Saves and restores rows while there is a `restore-key`. Each key gets a session of its own. */
export function useRestore(parts: Parts, options: SessionOptions): Restore {
  const { list } = parts
  const { record } = options
  let actions: UserActions | undefined
  let session: RestoreSession | undefined

  function close(): void {
    session?.close()
    session = undefined
  }

  function note(tasks: Task[]): void {
    if (actions) notePicks(actions, tasks, record.current())
  }

  function startNoting(key: string | undefined): void {
    actions = key ? { picks: new Set(), hasCleared: false } : undefined
    note(list.all())
  }

  async function open(key: string, openSession: OpenSession): Promise<void> {
    const opened = openSession(key, actions!, parts, options)
    session = opened
    await opened.restored
    // Or a page that stays open for days would note every pick.
    if (session === opened) actions = undefined
  }

  function onStop(): void {
    if (actions?.picks.size || actions?.hasRowsBack) cancel()
  }

  function cancel(): void {
    if (actions) actions.hasCleared = true
  }

  // A pick that is stopped before it has its rows is only ever removed.
  list.subscribe({ onAdd: (task) => note([task]), onRemove: note })
  sessionCode.fetchWhen(record.restoreKey)
  watch(
    [record.restoreKey, sessionCode.module],
    ([key, module], [lastKey]) => {
      close()
      if (key !== lastKey) startNoting(key)
      if (key && module) void open(key, module.openSession)
    },
    { immediate: true },
  )

  return {
    claim: (files, details) => session?.claim(files, details),
    forget: (tasks) => session?.forget(tasks),
    onStop,
    cancel,
    close,
  }
}
