<script setup lang="ts">
import { nextTick, onDeactivated, ref } from 'vue'
import type { UploadTask } from '../../core/types'
import { mediaCode } from '../optional-code'
import { useView } from '../view'
import { canPreview } from './previews'

defineOptions({ inheritAttrs: false })
const { task } = defineProps<{ task: UploadTask }>()
const view = useView()
const media = mediaCode.module
const button = ref<HTMLElement>()
const isOpen = ref(false)

function onClick(event: MouseEvent): void {
  view.emitPreview(task, event)
  if (event.defaultPrevented || !canPreview(task, view)) return
  // With Element Plus 2.8 and older, a dialog takes back a focus that moves straight from it to the viewer.
  button.value?.blur()
  isOpen.value = true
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
  <component :is="media.FileViewer" v-if="isOpen && media" :first="task" @close="close" />
</template>
