import { mkdir, rename, rm } from 'node:fs/promises'
import { dirname } from 'node:path'
import { exists, namesIn, syncFolder } from './durable'
import { inTurns } from './turns'

/**
 * Makes a missing index from the names in `source`. It appears whole or not at all, so a build that is
 * killed just starts again.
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
  for await (const name of inTurns(namesIn(source))) {
    signal.throwIfAborted()
    add(name, draft)
  }
  finish?.()
  await rename(draft, path)
  await syncFolder(dirname(path))
}
