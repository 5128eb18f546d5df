<script setup lang="ts">
import { computed, ref, watchEffect } from 'vue'
import { useThumbnail } from '../../composables/useThumbnail'
import type { UploadTask } from '../../core/types'
import { useStoredUrl } from './stored-url'
import { useView } from '../view'
import FileIcon from './FileIcon.vue'
import PreviewTrigger from './PreviewTrigger.vue'
import { isPicture, unshowable } from './pictures'

const { task } = defineProps<{ task: UploadTask }>()
const view = useView()

const local = useThumbnail(() => (isPicture(task) ? task.file : undefined))
const stored = useStoredUrl(task, view, () => !task.file && isPicture(task))
const url = computed(() => local.value ?? stored.url.value)
const brokenUrl = ref<string>()
const isBroken = computed(
  () => local.value === null || (url.value !== undefined && url.value === brokenUrl.value),
)
watchEffect(() => {
  if (isBroken.value) unshowable.add(task)
  else unshowable.delete(task)
})

let mayHaveExpired = true

function onError(): void {
  brokenUrl.value = url.value
  if (mayHaveExpired) void stored.renew()
  mayHaveExpired = false
}

const hasPicture = computed(() => Boolean(url.value) && !isBroken.value)
const isButton = computed(() => hasPicture.value || view.hasPreviewListener)
</script>

<template>
  <component
    :is="isButton ? PreviewTrigger : 'div'"
    v-bind="isButton ? { task, title: task.name } : {}"
    class="chunked-upload__thumbnail"
    :class="{ 'has-picture': hasPicture }"
  >
    <img
      v-if="hasPicture"
      :src="url"
      alt=""
      loading="lazy"
      decoding="async"
      draggable="false"
      @error="onError"
    />
    <slot v-else><FileIcon :task /></slot>
  </component>
</template>
