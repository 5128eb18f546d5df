import { computed, shallowRef, type ComputedRef, type Ref } from 'vue'
import type { TextKey, Wording } from '../../locales/wording'

const GATHER_MS = 150

interface Notices {
  /** For the live region. */
  announcement: Ref<string>
  /** Lines that say why files came to nothing. */
  notices: ComputedRef<string[]>
  announce(text: string): void
  note(key: TextKey, names: string[]): void
  clearNotices(): void
}

export function useNotices(wording: () => Wording): Notices {
  const announcement = shallowRef('')
  const noted = shallowRef<Partial<Record<TextKey, string[]>>>({})
  let gathered: string[] = []

  function lineFor(key: TextKey, names: string[]): string {
    const { t, list, shortened } = wording()
    return t(key, { names: list(shortened(names), 'conjunction') })
  }

  /** Outcomes that come together are read together, or the last would hide the others. */
  function announce(text: string): void {
    if (gathered.push(text) > 1) return
    announcement.value = ''
    setTimeout(() => {
      announcement.value = wording().shortened(gathered).join('. ')
      gathered = []
    }, GATHER_MS)
  }

  return {
    announcement,
    announce,
    notices: computed(() =>
      Object.entries(noted.value).map(([key, names]) => lineFor(key as TextKey, names)),
    ),
    note(key, names) {
      noted.value = { ...noted.value, [key]: (noted.value[key] ?? []).concat(names) }
      announce(lineFor(key, names))
    },
    // Only if there are any: a render that is due at a pick makes a later change of the props count for it.
    clearNotices: () => void (Object.keys(noted.value).length && (noted.value = {})),
  }
}
