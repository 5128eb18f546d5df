<script setup lang="ts">
import { ElImageViewer } from 'element-plus'
import { computed, ref, shallowRef, watch, watchPostEffect } from 'vue'
import type { UploadTask } from '../../core/types'
import { storedUrl } from './stored-url'
import { useView } from '../view'
import { isPicture, unshowable } from './pictures'

const { first } = defineProps<{ first: UploadTask }>()
const emit = defineEmits<{ close: [] }>()
const view = useView()

function hasSource({ file, result }: UploadTask): boolean {
  if (file) return true
  return Boolean(result && (view.props.resolveUrl || result.url))
}

const pictures = view.tasks.filter(
  (task) => task === first || (isPicture(task) && hasSource(task) && !unshowable.has(task)),
)
const start = pictures.indexOf(first)
const index = ref(start)
const current = computed(() => pictures[index.value]!)

// Only the picture in view has a URL: older viewers load every one that they are given.
const urls = shallowRef<string[]>([])

function show(task: UploadTask, url: string | undefined): void {
  urls.value = pictures.map((other) => (other === task ? url : undefined)) as string[]
}

watch(
  current,
  async (task, _before, onCleanup) => {
    if (task.file) {
      const localUrl = URL.createObjectURL(task.file)
      onCleanup(() => URL.revokeObjectURL(localUrl))
      show(task, localUrl)
      return
    }
    show(task, undefined)
    const url = await storedUrl(task, view, { renew: true })
    if (task === current.value) show(task, url)
  },
  { immediate: true },
)

// Element Plus gives neither the viewer nor its picture a name.
const caption = ref<HTMLElement>()
watchPostEffect(() => {
  const viewer = caption.value?.closest<HTMLElement>('[tabindex="-1"]')
  if (!viewer || !urls.value.length) return
  const { name } = current.value
  viewer.setAttribute('role', 'dialog')
  viewer.setAttribute('aria-label', view.wording.t('preview', { name }))
  for (const image of viewer.querySelectorAll('img')) {
    image.alt = image.src ? name : ''
  }
  if (!viewer.contains(document.activeElement)) viewer.focus()
})
</script>

<template>
  <ElImageViewer
    :url-list="urls"
    :initial-index="start"
    teleported
    hide-on-click-modal
    @switch="index = $event"
    @close="emit('close')"
  >
    <div ref="caption" data-chunked-upload-caption aria-live="polite">
      <template v-if="pictures.length > 1">{{ index + 1 }} / {{ pictures.length }} · </template>
      <bdi>{{ current.name }}</bdi>
    </div>
  </ElImageViewer>
</template>
