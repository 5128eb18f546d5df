<script setup lang="ts">
import { ElImageViewer } from 'element-plus'
import { computed, ref, watch, watchPostEffect } from 'vue'
import type { UploadTask } from '../../core/types'
import { useView } from '../view'
import { canPreview, playerOf } from './previews'
import { usePreviewUrl } from './usePreviewUrl'
import { release } from './video-frame'

const { first } = defineProps<{ first: UploadTask }>()
const emit = defineEmits<{ close: [] }>()
const view = useView()

const tasks = view.tasks.filter((task) => task === first || canPreview(task, view))
const start = tasks.indexOf(first)
const index = ref(start)
const current = computed(() => tasks[index.value]!)
const playerTag = computed(() => playerOf(current.value))
const { url, onError } = usePreviewUrl(current, view)

// Only the picture in view has a URL: older viewers load every one that they are given.
const pictureUrls = computed(() => {
  const pictureUrl = playerTag.value ? undefined : url.value
  return tasks.map((task) => (task === current.value ? pictureUrl : undefined)) as string[]
})

const player = ref<HTMLMediaElement>()
watch(player, (element, _before, onCleanup) => {
  if (element) onCleanup(() => release(element))
})

const caption = ref<HTMLElement>()
const viewer = computed(() => caption.value?.closest<HTMLElement>('[tabindex="-1"]'))

/** With Element Plus 2.8 and older, Escape would reach a dialog behind the viewer, and Tab the page. */
function onKeydown(event: KeyboardEvent): void {
  if (event.key === 'Escape') {
    event.stopPropagation()
    emit('close')
  } else if (event.key === 'Tab' && event.target === viewer.value) {
    event.stopPropagation()
    event.preventDefault()
    player.value?.focus()
  }
}

watchPostEffect(() => {
  const element = viewer.value
  if (!element) return
  element.addEventListener('keydown', onKeydown, true)
  element.addEventListener('error', onError, true)

  // Element Plus gives neither the viewer nor its picture a name.
  const { name } = current.value
  element.setAttribute('role', 'dialog')
  element.setAttribute('aria-label', view.wording.t('preview', { name }))
  element.dataset.chunkedUploadViewer = url.value && !playerTag.value ? 'picture' : 'other'
  for (const image of element.querySelectorAll('img')) {
    image.alt = image.src ? name : ''
  }
  if (!element.contains(document.activeElement)) element.focus()
})
</script>

<template>
  <ElImageViewer
    :url-list="pictureUrls"
    :initial-index="start"
    teleported
    hide-on-click-modal
    @switch="index = $event"
    @close="emit('close')"
  >
    <div ref="caption" data-chunked-upload-caption aria-live="polite">
      <template v-if="tasks.length > 1">{{ index + 1 }} / {{ tasks.length }} · </template>
      <bdi>{{ current.name }}</bdi>
    </div>
    <div v-if="url === null" data-chunked-upload-caption="error" role="alert">
      {{ view.wording.t('noPreview', { name: current.name }) }}
    </div>
    <template v-else-if="url && playerTag">
      <!-- Tab goes through the player's controls. These two stops then lead it back to the viewer. -->
      <span tabindex="0" @focus="viewer?.focus()" />
      <component
        :is="playerTag"
        ref="player"
        :key="url"
        :src="url"
        :aria-label="current.name"
        controls
        autoplay
        playsinline
        @keydown.stop
      />
      <span tabindex="0" @focus="viewer?.focus()" />
    </template>
  </ElImageViewer>
</template>
