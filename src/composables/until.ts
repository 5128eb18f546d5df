import { effectScope, watch } from 'vue'
import { abortable } from '../core/abort'

/** Resolves once a reactive condition holds. It watches in a scope of its own, which no unmounting ends. */
export async function until(condition: () => boolean, signal = new AbortController().signal): Promise<void> {
  const scope = effectScope(true)
  const holds = new Promise<void>((resolve) => {
    function check(isTrue: boolean): void {
      if (isTrue) resolve()
    }
    scope.run(() => watch(condition, check, { immediate: true }))
  })
  try {
    await abortable(holds, signal)
  } finally {
    scope.stop()
  }
}
