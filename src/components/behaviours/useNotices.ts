import { computed, getCurrentInstance, onMounted, shallowRef, watch, type ComputedRef, type Ref } from 'vue'
import type { TextKey, Wording } from '../../locales/wording'
import { noticeLine, noticeLines, type Noted } from './notice-lines'
import { useListener } from './useListener'
import { useMessage } from './useMessage'

const GATHER_MS = 150

interface NoticesOptions {
  wording(): Wording
  /** Without a list, there is no place for lines, and the user gets messages. */
  hasList(): boolean
  isWaitingForServer(): boolean
}

interface Notices {
  /** For the live region. */
  announcement: Ref<string>
  /** Lines that say why files were not uploaded. */
  notices: ComputedRef<string[]>
  announce(text: string): void
  tellError(text: string): void
  note(key: TextKey, names: string[]): void
  /** Takes a name out of a notice. */
  withdraw(key: TextKey, name: string): void
  clearNotices(): void
}

/** Tells the user what no row shows. */
export function useNotices({ wording, hasList, isWaitingForServer }: NoticesOptions): Notices {
  const instance = getCurrentInstance()!
  const hasErrorListener = useListener('onError')
  const showError = useMessage('error', wording)
  const showWarning = useMessage('warning', wording)
  const announcement = shallowRef('')
  const noted = shallowRef<Noted>({})
  let gathered: string[] = []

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

  function tellError(text: string): void {
    if (hasList() || hasErrorListener.value) announce(text)
    else showError(text)
  }

  function tellNotice(text: string): void {
    // A picker may stay open for longer than the field.
    if (hasList() && !instance.isUnmounted) announce(text)
    else showWarning(text)
  }

  function note(key: TextKey, names: string[]): void {
    const earlier = noted.value[key] ?? []
    noted.value = { ...noted.value, [key]: earlier.concat(names) }
    tellNotice(noticeLine(wording(), key, names))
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

  const notices = computed(() => (hasList() ? noticeLines(wording(), noted.value, isWaitingForServer()) : []))

  // The uploader is made after this, since it needs `note`.
  onMounted(() => {
    watch(isWaitingForServer, (isWaiting) => {
      if (isWaiting) tellNotice(wording().t('outage'))
    })
  })

  return { announcement, notices, announce, tellError, note, withdraw, clearNotices }
}
