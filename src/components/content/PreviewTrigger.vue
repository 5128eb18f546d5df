<script setup lang="ts">
import { nextTick, onDeactivated, ref } from 'vue'
import type { UploadTask } from '../../core/types'
import { useView } from '../view'
import { isPicture, unshowable } from './pictures'
import PictureViewer from './PictureViewer.vue'

defineOptions({ inheritAttrs: false })
const { task } = defineProps<{ task: UploadTask }>()
const view = useView()
const button = ref<HTMLElement>()
const isOpen = ref(false)

function onClick(event: MouseEvent): void {
  view.emitPreview(task, event)
  isOpen.value = !event.defaultPrevented && isPicture(task) && !unshowable.has(task)
}

async function close(): Promise<void> {
  isOpen.value = false
  // After the viewer has let go of the focus.
  await nextTick()
  button.value?.focus()
}

// The viewer lies outside the page that `<KeepAlive>` puts away.
onDeactivated(() => {
  isOpen.value = false
})
</script>

<template>
  <button
    ref="button"
    type="button"
    :aria-label="view.wording.t('preview', { name: task.name })"
    v-bind="$attrs"
    @click="onClick"
  >
    <slot />
  </button>
  <PictureViewer v-if="isOpen" :first="task" @close="close" />
</template>
