// What the manager puts around the app's hooks.
import { computed, unref, type ComputedRef, type MaybeRef } from 'vue'
import type { BeforeAdd, BeforeAddContext } from '../composables/options'
import { copyData } from './pick'

/** A hook may show its file, or ask a server about it. So it is not called once another user has signed in. */
export function whileCurrent<Args extends unknown[], Result>(
  given: MaybeRef<((...args: Args) => Result) | undefined>,
  isCurrent: () => boolean,
): ComputedRef<((...args: Args) => Result | undefined) | undefined> {
  return computed(() => {
    const hook = unref(given)
    return hook && ((...args: Args) => (isCurrent() ? hook(...args) : undefined))
  })
}

/** What `beforeAdd` leaves in `data` is checked and copied, as the pick's own was. */
export function withCheckedData(given: MaybeRef<BeforeAdd | undefined>): ComputedRef<BeforeAdd | undefined> {
  return computed(() => {
    const hook = unref(given)
    if (!hook) return undefined
    return async (files, context: BeforeAddContext & { data?: object }) => {
      const taken = await hook(files, context)
      context.data = copyData(context.data ?? {})
      return taken
    }
  })
}
