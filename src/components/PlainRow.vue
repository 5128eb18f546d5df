<script setup lang="ts">
import type { UploadTask } from '../core/types'
import { wasUploadedHere } from '../engine/row'

defineProps<{ task: UploadTask }>()
defineSlots<{ picture(): unknown; default(): unknown }>()
</script>

<template>
  <div>
    <slot name="picture" />
    <span v-if="task.error || wasUploadedHere(task)" class="chunked-upload__mark" />
    <slot />
  </div>
</template>
