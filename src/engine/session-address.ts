import { traitsOf } from '../core/built-in'
import { fingerprint } from '../hashing/fingerprint'
import { filterFields, isToken, withoutCredentials, type DataFields } from './data-fields'
import type { Destination } from './destination'
import type { LocalFile } from './local-file'

/** Hashes of the `data` that a session is bound to. The first is saved, and any one lets a saved session go on. */
export async function addressesOf(file: LocalFile, destination: Destination): Promise<string[]> {
  const data = await destination.data(file.blob)
  const fromTransport = await traitsOf(destination.transport).addressOf?.(file)

  function hashOf(bound: DataFields): Promise<string> {
    const fields = Object.entries({ ...bound, ...fromTransport })
    fields.sort(([a], [b]) => (a < b ? -1 : 1))
    return fingerprint(new Blob([JSON.stringify(fields)]))
  }

  const place = withoutCredentials(data)
  // Earlier releases left out only the tokens, so their sessions are bound to a signature: today's, or their row's.
  const withoutTokens = filterFields(data, (name) => !isToken(name))
  const withSavedSignature = { ...place, ...destination.origin.savedCredentials }
  return Promise.all([place, withoutTokens, withSavedSignature].map(hashOf))
}
