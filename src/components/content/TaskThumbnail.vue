<script setup lang="ts">
import { Document } from '@element-plus/icons-vue'
import { ElIcon } from 'element-plus'
import { computed, nextTick, ref, watchEffect } from 'vue'
import { useThumbnail } from '../../composables/useThumbnail'
import type { UploadTask } from '../../core/types'
import { useStoredUrl } from './stored-url'
import { useView } from '../view'
import PictureViewer from './PictureViewer.vue'
import { isPicture, unshowable } from './pictures'

const { task } = defineProps<{ task: UploadTask }>()
const view = useView()
const button = ref<HTMLElement>()
const isOpen = ref(false)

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

async function close(): Promise<void> {
  isOpen.value = false
  // After the viewer has let go of the focus.
  await nextTick()
  button.value?.focus()
}
</script>

<template>
  <button
    v-if="url && !isBroken"
    ref="button"
    type="button"
    class="chunked-upload__thumbnail"
    :class="{ 'is-done': task.result && task.file }"
    :aria-label="view.wording.t('preview', { name: task.name })"
    :title="task.name"
    @click="isOpen = true"
  >
    <img :src="url" alt="" loading="lazy" decoding="async" draggable="false" @error="onError" />
  </button>
  <div v-else class="chunked-upload__thumbnail">
    <ElIcon class="chunked-upload__icon" aria-hidden="true"><Document /></ElIcon>
  </div>
  <PictureViewer v-if="isOpen" :first="task" @close="close" />
</template>
