import { computed, shallowRef, type ComputedRef, type Ref } from 'vue'
import type { Wording } from '../../locales/wording'

const MOST_NAMED = 5
const GATHER_MS = 150

interface Notices {
  /** For the live region. */
  announcement: Ref<string>
  /** The line that names the skipped duplicates. */
  skipped: ComputedRef<string>
  announce(text: string): void
  noteSkipped(name: string): void
  clearSkipped(): void
}

export function useNotices(wording: () => Wording): Notices {
  const announcement = shallowRef('')
  const skippedNames = shallowRef<string[]>([])
  let gathered: string[] = []

  function shortened(items: string[]): string[] {
    const count = items.length - MOST_NAMED
    return count > 0 ? [...items.slice(0, MOST_NAMED), wording().t('andMore', { count })] : items
  }

  /** Outcomes that come together are read together, or the last would hide the others. */
  function announce(text: string): void {
    if (gathered.push(text) > 1) return
    announcement.value = ''
    setTimeout(() => {
      announcement.value = shortened(gathered).join('. ')
      gathered = []
    }, GATHER_MS)
  }

  return {
    announcement,
    announce,
    skipped: computed(() => {
      const { t, list } = wording()
      const names = skippedNames.value
      return names.length ? t('skipped', { names: list(shortened(names), 'conjunction') }) : ''
    }),
    noteSkipped(name) {
      skippedNames.value = [...skippedNames.value, name]
      announce(wording().t('skipped', { names: name }))
    },
    clearSkipped: () => void (skippedNames.value = []),
  }
}
