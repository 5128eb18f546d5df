import { computed, shallowRef, type ComputedRef, type Ref } from 'vue'
import type { TextKey, Wording } from '../../locales/wording'

const GATHER_MS = 150

interface Notices {
  /** For the live region. */
  announcement: Ref<string>
  /** Lines that say why files were not uploaded. */
  notices: ComputedRef<string[]>
  announce(text: string): void
  note(key: TextKey, names: string[]): void
  /** Takes a name out of a notice. */
  withdraw(key: TextKey, name: string): void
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
    gathered.push(text)
    if (gathered.length > 1) return
    announcement.value = ''
    setTimeout(() => {
      announcement.value = wording().shortened(gathered).join('. ')
      gathered = []
    }, GATHER_MS)
  }

  function note(key: TextKey, names: string[]): void {
    const earlier = noted.value[key] ?? []
    noted.value = { ...noted.value, [key]: earlier.concat(names) }
    announce(lineFor(key, names))
  }

  function withdraw(key: TextKey, name: string): void {
    const { [key]: names, ...others } = noted.value
    if (!names?.includes(name)) return
    const left = names.filter((other) => other !== name)
    noted.value = left.length ? { ...others, [key]: left } : others
  }

  function clearNotices(): void {
    // Only if there are any: a render that is due at a pick makes a later change of the props count for it.
    if (Object.keys(noted.value).length > 0) noted.value = {}
  }

  const notices = computed(() =>
    Object.entries(noted.value).map(([key, names]) => lineFor(key as TextKey, names)),
  )

  return { announcement, notices, announce, note, withdraw, clearNotices }
}
