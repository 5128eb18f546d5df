import { shallowRef, watch, type Ref } from 'vue'
import type { UploadTask } from '../../core/types'
import type { View } from '../view'
import { storedUrl } from './stored-url'

interface PreviewUrl {
  /** `undefined` until it is known, `null` if the file cannot be shown. */
  url: Ref<string | null | undefined>
  /** For the `error` event of the element that shows the URL. */
  onError: (event: Event) => void
}

/** The URL of the file in the viewer: the local file's, or else the stored one's. */
export function usePreviewUrl(current: Readonly<Ref<UploadTask>>, view: View): PreviewUrl {
  const url = shallowRef<string | null>()
  let localUrl: string | undefined

  async function showStored(task: UploadTask): Promise<void> {
    url.value = undefined
    const stored = await storedUrl(task, view, 'preview', { renew: true })
    if (task === current.value) url.value = stored ?? null
  }

  function onError(event: Event): void {
    if ((event.target as Element).getAttribute('src') !== url.value) return
    // Element Plus would turn off zooming, also for the stored picture.
    event.stopPropagation()
    // A content security policy may forbid `blob:` URLs.
    if (localUrl && url.value === localUrl) void showStored(current.value)
    else url.value = null
  }

  watch(
    current,
    (task, _before, onCleanup) => {
      if (task.file) {
        localUrl = URL.createObjectURL(task.file)
        onCleanup(() => URL.revokeObjectURL(localUrl!))
        url.value = localUrl
      } else {
        void showStored(task)
      }
    },
    { immediate: true },
  )
  return { url, onError }
}
