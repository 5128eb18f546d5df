import { effectScope, watch } from 'vue'

/** Resolves once a reactive condition holds. In a scope of its own, which no unmounting ends. */
export function until(condition: () => boolean): Promise<void> {
  const scope = effectScope(true)
  return new Promise<void>((resolve) => {
    scope.run(() => watch(condition, (holds) => holds && resolve(), { immediate: true }))
  }).finally(() => scope.stop())
}
