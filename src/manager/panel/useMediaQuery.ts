import { shallowRef, type Ref } from 'vue'
import { useEventListener } from './useEventListener'

export function useMediaQuery(query: string): Readonly<Ref<boolean>> {
  // An app's tests may have no `matchMedia`.
  const media = window.matchMedia?.(query)
  const matches = shallowRef(Boolean(media?.matches))
  useEventListener(media, 'change', () => {
    matches.value = media.matches
  })
  return matches
}
