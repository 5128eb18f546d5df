import { onScopeDispose, watch } from 'vue'
import { ask, inTurn } from '../../composables/questions/ask'
import type { Panel } from './context'

/** Gives the function that closes the panel. It asks first while files are left to upload. */
export function useClosing({ uploads, wording }: Panel, isOver: () => boolean): () => Promise<void> {
  let asking: AbortController | undefined

  async function confirm(): Promise<boolean> {
    const { t } = wording()
    const question = {
      title: t('panelCloseTitle'),
      body: () => t('panelCloseMessage'),
      yes: t('panelCloseConfirm'),
      no: t('panelCloseBack'),
    }
    withdraw()
    asking = new AbortController()
    const { signal } = asking
    return inTurn(() => ask(question, signal), signal).catch(() => false)
  }

  function withdraw(): void {
    asking?.abort()
  }

  // Nothing is left to cancel. The panel stays, since the user has not yet seen whether a file has failed.
  watch(isOver, withdraw)
  onScopeDispose(withdraw)

  return async () => {
    if (isOver() || (await confirm())) uploads.clear()
  }
}
