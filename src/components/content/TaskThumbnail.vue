<script setup lang="ts">
import { computed, ref, watchEffect } from 'vue'
import { useThumbnail } from '../../composables/useThumbnail'
import type { UploadTask } from '../../core/types'
import { mediaCode } from '../optional-code'
import { useView } from '../view'
import { canPreview, isPicture, playerOf, unshowable } from './previews'
import PreviewTrigger from './PreviewTrigger.vue'
import { takesPurpose, useStoredUrl } from './stored-url'
import { kindOfTask } from './task-kind'

const { task } = defineProps<{ task: UploadTask }>()
// The icon, for a file with no picture.
defineSlots<{ default(): unknown }>()
const view = useView()
const media = mediaCode.module

const isVideo = computed(() => playerOf(task) === 'video')
const isWanted = (): boolean => isVideo.value || isPicture(task)

// A content security policy may forbid `blob:` URLs. Then the stored file is shown.
const isLocalRefused = ref(false)
const isLocal = (): boolean => Boolean(task.file) && !isLocalRefused.value
const local = useThumbnail(() => (isWanted() && isLocal() ? task.file : undefined))
const stored = useStoredUrl(task, view, 'thumbnail', () => isWanted() && !isLocal())
const url = computed(() => (isLocal() ? local.value : stored.url.value))

const brokenUrl = ref<string | null>()
const isBroken = computed(() => url.value === null || (Boolean(url.value) && url.value === brokenUrl.value))
watchEffect(() => {
  if (isBroken.value) unshowable.add(task)
  else unshowable.delete(task)
})

// For a video's thumbnail, `resolve-url` may give a picture.
const hasPoster = ref(false)
const showsFrame = computed(() => isVideo.value && !hasPoster.value)
const drawnUrl = ref<string>()
const hasUrl = computed(() => Boolean(url.value) && !isBroken.value)
const hasPicture = computed(() => hasUrl.value && (!showsFrame.value || url.value === drawnUrl.value))
const isButton = computed(
  () => view.hasPreviewListener || (playerOf(task) ? canPreview(task, view) : hasPicture.value),
)

let mayHaveExpired = true

function onError(): void {
  if (isLocal()) {
    isLocalRefused.value = true
  } else if (showsFrame.value && takesPurpose(view)) {
    hasPoster.value = true
  } else {
    brokenUrl.value = url.value
    // A file with an odd extension is more likely no picture than behind an expired link.
    const isLikelyPicture = kindOfTask(task) === 'picture' || !task.name.includes('.')
    if (mayHaveExpired && isLikelyPicture && !showsFrame.value) void stored.renew()
    mayHaveExpired = false
  }
}
</script>

<template>
  <component
    :is="isButton ? PreviewTrigger : 'div'"
    v-bind="isButton ? { task, title: task.name } : {}"
    class="chunked-upload__thumbnail"
    :class="{ 'has-picture': hasPicture }"
  >
    <template v-if="url && !isBroken">
      <component
        :is="media.VideoFrame"
        v-if="showsFrame && media"
        v-show="hasPicture"
        :src="url"
        @load="drawnUrl = url"
        @error="onError"
      />
      <img
        v-else-if="!showsFrame"
        :src="url"
        alt=""
        loading="lazy"
        decoding="async"
        draggable="false"
        @error="onError"
      />
    </template>
    <slot v-if="!hasPicture" />
    <span v-else-if="isVideo" class="chunked-upload__play" />
  </component>
</template>
