<script setup lang="ts">
import { Document } from '@element-plus/icons-vue'
import { ElIcon, ElImageViewer } from 'element-plus'
import { computed, ref, watch } from 'vue'
import { matchesAsGiven } from '../core/accept'
import { MiB } from '../core/size'
import type { UploadTask } from '../core/types'
import { safeLink } from './safe-link'
import { useView } from './view'

// A browser decodes the whole picture, even to show it small.
const LARGEST = 50 * MiB
const PICTURES = 'image/* .jpg .jpeg .png .gif .webp .avif .heic .heif .svg .bmp'.split(' ')

const { task } = defineProps<{ task: UploadTask }>()
const view = useView()
const localUrl = ref<string>()
const brokenUrl = ref<string>()
const isOpen = ref(false)

const isPicture = computed(() => {
  const { name, size } = task
  const type = task.file?.type ?? task.result?.type
  // A stored value may have neither a type nor an extension; then the browser finds out.
  return size <= LARGEST && (matchesAsGiven({ name, type }, PICTURES) || (!type && !name.includes('.')))
})

watch(
  () => isPicture.value && task.file,
  (file, _before, onCleanup) => {
    const url = (localUrl.value = file ? URL.createObjectURL(file) : undefined)
    onCleanup(() => url && URL.revokeObjectURL(url))
  },
  { immediate: true },
)

const url = computed(() => (isPicture.value ? (localUrl.value ?? safeLink(task.result?.url)) : undefined))
</script>

<template>
  <button
    v-if="url && url !== brokenUrl"
    type="button"
    class="chunked-upload__thumbnail"
    :aria-label="view.wording.t('preview', { name: task.name })"
    @click="isOpen = true"
  >
    <img :src="url" alt="" loading="lazy" decoding="async" draggable="false" @error="brokenUrl = url" />
  </button>
  <div v-else class="chunked-upload__thumbnail">
    <ElIcon class="chunked-upload__icon" aria-hidden="true"><Document /></ElIcon>
  </div>
  <ElImageViewer
    v-if="isOpen && url"
    :url-list="[url]"
    teleported
    hide-on-click-modal
    @close="isOpen = false"
  />
</template>
