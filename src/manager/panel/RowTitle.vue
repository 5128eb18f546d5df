<script setup lang="ts">
import { Folder } from '@element-plus/icons-vue'
import { ElIcon } from 'element-plus'

defineProps<{ label: string | undefined }>()
defineSlots<{ default(): unknown }>()
</script>

<template>
  <div class="chunked-upload-panel__row-title">
    <slot />
    <span v-if="label" class="chunked-upload-panel__label" :title="label">
      <ElIcon aria-hidden="true"><Folder /></ElIcon>
      <bdi>{{ label }}</bdi>
    </span>
  </div>
</template>
