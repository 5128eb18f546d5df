<script setup lang="ts">
import type { UploadTask } from '../../core/types'
import { useView } from '../view'

defineProps<{ task: UploadTask }>()
const view = useView()
</script>

<template>
  <button
    type="button"
    class="chunked-upload__handle"
    :value="task.id"
    :aria-label="view.wording.t('move', { name: task.name })"
    :title="view.wording.t('moveHint')"
  />
</template>
