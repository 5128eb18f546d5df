import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { opendir } from 'node:fs/promises'
import { hasCode } from '../http/errors'
import { inTurns } from '../turns'

/** For `catch`: a missing file gives `undefined`. */
export function ifMissing(error: unknown): undefined {
  if (!hasCode(error, 'ENOENT')) throw error
}

/** For `catch`: a file that cannot be read gives no text, which then counts as damage. */
export function ifUnreadable(error: unknown): '' | undefined {
  return hasCode(error, 'EIO', 'EISDIR', 'EACCES') ? '' : ifMissing(error)
}

export function readText(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8')
  } catch (error) {
    return ifUnreadable(error)
  }
}

/** For a folder that is known to be small. A missing one has no names. */
export function namesNowIn(path: string): string[] {
  return existsSync(path) ? readdirSync(path) : []
}

/** The names in a folder, a few at a time however many there are. */
export async function* namesIn(path: string): AsyncGenerator<string> {
  const entries = await opendir(path, { bufferSize: 256 }).catch(ifMissing)
  for await (const { name } of inTurns(entries ?? [])) yield name
}
