import { handleOf, pathOf } from '../../core/file-origin'
import { randomId } from '../../core/hex'
import { fingerprint } from '../../hashing/fingerprint'
import type { SavedRow } from './saved-rows'

/** The part of a saved row that tells its file. */
export type Identity = Pick<
  SavedRow,
  'id' | 'name' | 'size' | 'path' | 'lastModified' | 'fingerprint' | 'handle'
>

let pageId: string | undefined

/** What is known without reading the file. */
export function identityOf(file: File, taskId: number): Identity {
  pageId ??= randomId()
  // It sorts in the order of the picks.
  const id = [Math.round(performance.timeOrigin), String(taskId).padStart(9, '0'), pageId].join('-')
  return { id, name: file.name, size: file.size, lastModified: file.lastModified, path: pathOf(file) }
}

export async function completeIdentity(identity: Identity, file: File): Promise<void> {
  identity.fingerprint = await fingerprint(file)
  identity.handle = await handleOf(file)
}
