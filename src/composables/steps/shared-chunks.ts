// A server may keep chunks by the file's name or hash. Two uploads of one file then have only one set of chunks.
import { abortable } from '../../core/abort'
import type { Transport } from '../../core/transport'
import type { Run } from '../../engine/run'

/** A transport that can discard an upload opens one for each file, and one that appends makes up a name. */
export function mayShareChunks({ discard, appends }: Transport): boolean {
  return !discard && !appends
}

/** Gives a function that waits until no other copy of the file is being sent. */
export function createCopyLock(): (run: Run) => Promise<void> {
  /** By fingerprint. Each resolves when its run has ended. */
  const sending = new Map<string, Promise<void>>()

  return async function waitForOtherCopies({ task, file, transport, turn, signal }) {
    if (turn.group || !file.size || !mayShareChunks(transport)) return
    const ended = task.idle!
    const key = await abortable(file.fingerprint(), signal)
    while (sending.has(key)) await turn.stepAside(() => abortable(sending.get(key), signal))
    const release = (): void => void sending.delete(key)
    sending.set(key, ended.then(release))
  }
}
