import { shallowRef, watch, type Ref } from 'vue'
import { kindOf } from '../core/file-kind'
import { thumbnailOf } from '../core/thumbnail'

/**
 * The URL of a local picture's thumbnail: `undefined` until it is made, `null` if the file is no picture after all.
 * For a video, it is the URL of the file itself.
 */
export function useThumbnail(file: () => File | undefined, urgent?: boolean): Ref<string | null | undefined> {
  const url = shallowRef<string | null>()
  watch(
    file,
    async (picture, _before, onCleanup) => {
      url.value = undefined
      if (!picture) return
      const wanted = new AbortController()
      onCleanup(() => {
        wanted.abort()
        if (url.value) URL.revokeObjectURL(url.value)
      })
      const isVideo = kindOf(picture) === 'video'
      const small = isVideo ? picture : await thumbnailOf(picture, wanted.signal, urgent).catch(() => null)
      if (!wanted.signal.aborted) url.value = small && URL.createObjectURL(small)
    },
    { immediate: true },
  )
  return url
}
