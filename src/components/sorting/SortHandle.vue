<script setup lang="ts">
import type { CSSProperties } from 'vue'
import type { UploadTask } from '../../core/types'
import { useView } from '../view'

const IN_ROW: CSSProperties = {
  flex: 'none',
  width: '24px',
  height: '24px',
  padding: '4px 7px 5px',
  border: 0,
  // Six dots. The last layer lets a card's colour fill the whole button.
  backgroundImage: 'radial-gradient(var(--chunked-upload-text) 1px, transparent 1.5px), none',
  backgroundSize: '5px 5px',
  backgroundOrigin: 'content-box',
  backgroundClip: 'content-box, border-box',
  cursor: 'inherit',
}
const ON_CARD: CSSProperties = {
  top: '5px',
  right: 'auto',
  left: '5px',
  width: '28px',
  height: '28px',
  padding: '6px 9px 7px',
}

defineProps<{ task: UploadTask }>()
const view = useView()
</script>

<template>
  <button
    type="button"
    class="chunked-upload__handle"
    :style="[IN_ROW, view.cards ? ON_CARD : { backgroundColor: 'transparent' }]"
    :value="task.id"
    :aria-label="view.wording.t('move', { name: task.name })"
    :title="view.wording.t('moveHint')"
  />
</template>
