import { useUploadManager } from 'element-plus-chunked-upload'
import { onScopeDispose, ref, shallowRef } from 'vue'
import { messageOf } from './api'

const REFRESH_MS = 1000

/** Loads a page's data, and loads it again as files arrive: at most once a second, however many they are. */
export function useLiveData<T>(load: () => Promise<T>) {
  const data = shallowRef<T>()
  const error = ref<string>()
  let lastLoad = Promise.resolve()
  let timer: number | undefined

  async function loadNow(): Promise<void> {
    clearTimeout(timer)
    timer = undefined
    try {
      data.value = await load()
      error.value = undefined
    } catch (thrown) {
      error.value = messageOf(thrown)
    }
  }

  /** One load at a time, so that an old response never comes last. */
  function refresh(): void {
    lastLoad = lastLoad.then(loadNow)
  }

  // The listener ends with the page.
  useUploadManager().onSuccess(() => {
    timer ??= window.setTimeout(refresh, REFRESH_MS)
  })
  onScopeDispose(() => clearTimeout(timer))
  refresh()

  return { data, error, refresh }
}
