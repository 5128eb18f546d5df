import { computed, getCurrentInstance, shallowRef, toValue, unref, watch, type Ref } from 'vue'
import { optionalModule } from '../optional-module'
import type { Zone } from './find-zone'
import { isElement, type Receiver } from './transfers'

const DRAGGED_OVER = 'data-chunked-upload-dragged-over'

/** Without it, the field itself still takes drops. */
export const zonesCode = /* @__PURE__ */ optionalModule(() => import('./drop-zones'))

/**
 * Lets an element, or those that match a selector, take drops and pastes while the calling component is shown.
 * Gives the element that files are being dragged over.
 */
export function useDropTarget(given: unknown, receiver: Receiver): Readonly<Ref<Element | undefined>> {
  const draggedOver = shallowRef<Element>()
  if (typeof document === 'undefined') return draggedOver

  const instance = getCurrentInstance()
  // A getter counts at once, though it may give its target much later.
  zonesCode.fetchWhen(() => unref(given))

  // As with other props, a wrong one throws at the start, and is logged later.
  parseTarget(toValue(given))
  const current = computed(() => {
    try {
      return parseTarget(toValue(given))
    } catch (error) {
      console.error(error)
      return undefined
    }
  })

  watch(
    [current, zonesCode.module],
    ([target, code], _before, onCleanup) => {
      if (target && code) onCleanup(code.addZone({ target, receiver, instance, draggedOver }))
    },
    { immediate: true },
  )
  watch(draggedOver, (element, _before, onCleanup) => {
    element?.setAttribute(DRAGGED_OVER, '')
    onCleanup(() => element?.removeAttribute(DRAGGED_OVER))
  })
  return draggedOver
}

function parseTarget(given: unknown): Zone['target'] | undefined {
  if (!given) return undefined
  if (isElement(given) || isSelector(given)) return given
  const shown = typeof given === 'string' ? given : typeof given
  throw new TypeError(`"drop-target" must be an element or a CSS selector, not "${shown}"`)
}

function isSelector(given: unknown): given is string {
  try {
    document.documentElement.matches(given as string)
    return typeof given === 'string'
  } catch {
    return false
  }
}
