<script setup lang="ts">
import { onMounted, ref } from 'vue'
import type { UploadTask } from '../../core/types'
import { useView } from '../view'

defineProps<{ task: UploadTask }>()
const view = useView()

// A server gives its tasks other ids, so they stay out of the markup that is hydrated.
const isMounted = ref(false)
onMounted(() => {
  isMounted.value = true
})
</script>

<template>
  <button
    type="button"
    class="chunked-upload__handle"
    :value="isMounted ? task.id : undefined"
    :aria-label="view.wording.t('move', { name: task.name })"
    :title="view.wording.t('moveHint')"
  />
</template>
