<script setup lang="ts">
import type { UploadTask } from '../core/types'

defineProps<{ task: UploadTask }>()
defineSlots<{ picture(): unknown; default(): unknown }>()
</script>

<template>
  <div>
    <slot name="picture" />
    <span v-if="task.error || (task.result && task.file)" class="chunked-upload__mark" />
    <slot />
  </div>
</template>
