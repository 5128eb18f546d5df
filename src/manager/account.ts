import { toValue } from 'vue'
import { parseKey } from '../composables/record/same-record'
import type { UploadManagerOptions } from './types'

/** Whose uploads these are. */
export interface Account {
  user: string | undefined
  /** The name under which this user's rows are saved, if they are. */
  savedAs: string | undefined
}

export const SIGNED_OUT: Account = { user: undefined, savedAs: undefined }

export function accountOf(options: UploadManagerOptions): Account {
  const given: unknown = toValue(options.user)
  // All promises would count as one user.
  if (given instanceof Promise) throw new TypeError('"user" must give an id, not a promise')
  const user = parseKey(given)
  const restoreKey = parseKey(toValue(options.restoreKey) || undefined)
  // The next visitor who is not signed in may be someone else.
  const isSignedOut = 'user' in options && user === undefined
  const isSaved = restoreKey !== undefined && !isSignedOut
  return { user, savedAs: isSaved ? JSON.stringify(['manager', restoreKey, user]) : undefined }
}

export function isSameAccount(a: Account, b: Account): boolean {
  return a.user === b.user && a.savedAs === b.savedAs
}
