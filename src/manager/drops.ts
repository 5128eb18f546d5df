import { effectScope, getCurrentInstance, nextTick, onUnmounted, toValue, type EffectScope } from 'vue'
import { keepsHandles } from '../composables/picking/picker-options'
import type { Receiver } from '../composables/picking/transfers'
import { useDropTarget } from '../composables/picking/useDropTarget'
import { isLocked } from '../composables/settings'
import { detailsOf } from './pick'
import type { Stop, UploadManager } from './types'
import type { ManagerState } from './useManagerState'

type Arguments = Parameters<UploadManager['acceptDrops']>

/** `pick` is read at each drop, so that it can follow the folder that the page shows. */
export function acceptDrops(state: () => ManagerState, target: Arguments[0], pick: Arguments[1]): Stop {
  // A wrong pick throws now. A getter may have nothing to read yet.
  if (typeof pick !== 'function') detailsOf(toValue(pick))

  function take(files: Promise<File[]>): void {
    try {
      const details = detailsOf(toValue(pick))
      state().checked().take(files, details)
    } catch (error) {
      // After a throw, the browser would open the dropped file in place of the page.
      console.error(error)
    }
  }

  const receiver: Receiver = {
    take,
    isEnabled: () => !isLocked(state().options),
    opensFolders: () => toValue(state().options.dropFolders) ?? true,
    keepsHandles: () => keepsHandles(state().options),
  }
  // It is a child of the calling scope, if there is one.
  const scope = effectScope()

  function addTarget(): EffectScope | undefined {
    if (!scope.active) return undefined
    const own = scope.run(effectScope)!
    own.run(() => useDropTarget(target, receiver))
    return own
  }

  const first = addTarget()
  // A target works while the calling component is shown. But a store outlasts the component that first used it.
  if (getCurrentInstance()) {
    onUnmounted(() => {
      first?.stop()
      void nextTick(addTarget)
    })
  }
  return () => scope.stop()
}
