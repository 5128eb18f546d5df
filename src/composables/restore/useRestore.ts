import { watch } from 'vue'
import type { Parts } from '../parts'
import { openSession, type RestoreSession, type SessionOptions } from './session'

export interface Restore {
  /** Gives files to the rows that wait for them, and returns the others. Nothing if no row waits. */
  claim(files: File[]): Promise<File[]> | undefined
  close(): void
}

/** Saves and restores rows while there is a `restore-key`. Each key gets a session of its own. */
export function useRestore(parts: Parts, options: SessionOptions): Restore {
  let session: RestoreSession | undefined
  let lastClosed: Promise<unknown> = Promise.resolve()

  function close(): void {
    // A key may come back at once, and its rows are free only when their last session has written them.
    lastClosed = Promise.all([lastClosed, session?.close()])
    session = undefined
  }

  watch(
    options.record.restoreKey,
    (key) => {
      close()
      if (key) session = openSession(key, lastClosed, parts, options)
    },
    { immediate: true },
  )

  return { claim: (files) => session?.claim(files), close }
}
