<script setup lang="ts">
import { ElButton, ElCheckbox } from 'element-plus'
import { usePanel } from './context'

defineProps<{ onlyFailed: boolean; canRetry: boolean }>()
const emit = defineEmits<{ 'update:onlyFailed': [value: boolean] }>()
const { uploads, wording } = usePanel()
</script>

<template>
  <div class="chunked-upload-panel__failure-bar">
    <ElCheckbox
      size="small"
      :model-value="onlyFailed"
      @update:model-value="emit('update:onlyFailed', !onlyFailed)"
    >
      {{ wording().t('onlyFailed') }}
    </ElCheckbox>
    <ElButton v-if="canRetry" size="small" @click="uploads.retryAll()">
      {{ wording().t('retryAll') }}
    </ElButton>
  </div>
</template>
