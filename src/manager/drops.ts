import { effectScope, toValue } from 'vue'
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
  const receiver: Receiver = {
    take: (files) =>
      state()
        .checked()
        .take(files, detailsOf(toValue(pick))),
    isEnabled: () => !isLocked(state().options),
    opensFolders: () => toValue(state().options.dropFolders) ?? true,
    keepsHandles: () => keepsHandles(state().options),
  }
  // It is a child of the calling scope, if there is one.
  const scope = effectScope()
  scope.run(() => useDropTarget(target, receiver))
  return () => scope.stop()
}
