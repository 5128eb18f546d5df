<script setup lang="ts">
import { ElProgress } from 'element-plus'
import { computed } from 'vue'
import type { UploadTask } from '../core/types'
import { useView } from './view'

const { tasks } = defineProps<{ tasks: UploadTask[] }>()
const view = useView()

const totals = computed(() => {
  const sum = { files: 0, done: 0, failed: 0, size: 0, loaded: 0 }
  for (const task of tasks) {
    if (!task.file) continue
    sum.files++
    if (task.error) {
      sum.failed++
      continue
    }
    if (task.result) sum.done++
    sum.size += task.file.size
    sum.loaded += task.loaded
  }
  return sum
})
const isOver = computed(() => totals.value.done + totals.value.failed === totals.value.files)
const percent = computed(() => Math.floor((totals.value.loaded / totals.value.size) * 100) || 0)

const line = computed(() => {
  const { t, size } = view.wording
  const { files, done, failed, loaded, size: bytes } = totals.value
  const parts = [
    t('summary', { done, total: files }),
    failed && t('summaryFailed', { count: failed }),
    !isOver.value && `${size(loaded)} / ${size(bytes)}`,
  ]
  return parts.filter(Boolean).join(' · ')
})
</script>

<template>
  <div v-if="totals.files > 1" class="chunked-upload__summary">
    <div>
      <bdi>{{ line }}</bdi>
    </div>
    <ElProgress
      v-if="!isOver"
      :percentage="percent"
      :stroke-width="4"
      :show-text="false"
      :aria-label="view.wording.t('progress')"
    />
  </div>
</template>
