import { mkdir, rename, rm } from 'node:fs/promises'
import { dirname } from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { exists, namesIn, syncFolder } from './durable'

const TURN_MS = 10

/**
 * Makes a missing index from the names in `source`. It appears whole or not at all, so a build that is
 * killed just starts again. `add` is synchronous, which for so many tiny files is several times as fast.
 */
export async function buildIndex(
  path: string,
  source: string,
  add: (name: string, draft: string) => void,
  signal: AbortSignal,
  finish?: () => void,
): Promise<void> {
  if (await exists(path)) return
  const draft = `${path}.tmp`
  await rm(draft, { recursive: true, force: true })
  await mkdir(draft, { recursive: true })
  let turnStart = performance.now()
  for await (const name of namesIn(source)) {
    signal.throwIfAborted()
    add(name, draft)
    if (performance.now() - turnStart < TURN_MS) continue
    await nextTurn()
    turnStart = performance.now()
  }
  finish?.()
  await rename(draft, path)
  await syncFolder(dirname(path))
}
