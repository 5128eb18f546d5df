<script setup lang="ts">
import KindIcon from '../../composables/KindIcon.vue'
import type { UploadTask } from '../../core/types'
import { kindOfTask } from './task-kind'

defineProps<{ task: UploadTask }>()
</script>

<template>
  <KindIcon :kind="kindOfTask(task)" />
</template>
