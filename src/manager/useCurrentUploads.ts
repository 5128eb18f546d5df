import { effectScope, onScopeDispose, shallowRef, watch, type EffectScope, type Ref } from 'vue'
import { accountOf, isSameAccount, SIGNED_OUT, type Account } from './account'
import type { UploadManagerOptions } from './types'
import { useUserUploads, type Shared, type UserUploads } from './useUserUploads'

const LOOK_EVERY_MS = 500

export interface CurrentUploads {
  /** Those of the user who was seen last. */
  uploads: Readonly<Ref<UserUploads>>
  /** The same, after a new look at `user`, which may not be reactive. */
  checked(): UserUploads
}

/** Gives each user new uploads, and ends those of the last one at once. */
export function useCurrentUploads(options: UploadManagerOptions, shared: Shared): CurrentUploads {
  let account = accountOf(options)
  /** That of the current user's uploads. There is none once the manager has ended. */
  let scope: EffectScope | undefined
  const uploads = shallowRef(begin())

  function begin(): UserUploads {
    const own = effectScope(true)
    scope = own
    function isCurrent(): boolean {
      followUser()
      return scope === own
    }
    return own.run(() => useUserUploads(shared, account, isCurrent))!
  }

  function end(): void {
    const ending = scope
    scope = undefined
    ending?.stop()
  }

  /** A getter such as `() => store.user.id` throws after a sign-out. */
  function readAccount(): Account {
    try {
      return accountOf(options)
    } catch {
      return SIGNED_OUT
    }
  }

  function followUser(): void {
    const now = readAccount()
    if (!scope || isSameAccount(account, now)) return
    account = now
    end()
    uploads.value = begin()
  }

  function checked(): UserUploads {
    followUser()
    return uploads.value
  }

  // In the very statement that changes the user, so that no request leaves in between.
  watch(readAccount, followUser, { flush: 'sync' })
  // A getter may read a cookie. Rows that send nothing, and an open question, would then stay for the next user.
  if (typeof options.user === 'function') {
    const timer = setInterval(followUser, LOOK_EVERY_MS)
    onScopeDispose(() => clearInterval(timer))
  }
  onScopeDispose(end)

  return { uploads, checked }
}
