<script setup lang="ts">
import type { UploadTask } from '../../core/types'
import KindIcon from './KindIcon.vue'
import { kindOfTask } from './task-kind'

defineProps<{ task: UploadTask }>()
</script>

<template>
  <KindIcon :kind="kindOfTask(task)" />
</template>
