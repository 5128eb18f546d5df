<script setup lang="ts">
import { CircleCheck, CircleClose, Document } from '@element-plus/icons-vue'
import { ElIcon, ElProgress } from 'element-plus'
import { computed } from 'vue'
import type { UploadTask } from '../core/types'
import TaskThumbnail from './content/TaskThumbnail.vue'
import { statusLine } from './status-line'
import TaskActions from './TaskActions.vue'
import { useView } from './view'

const { task } = defineProps<{ task: UploadTask }>()
const view = useView()

// Not a stored file that came with `v-model`.
const isUploaded = computed(() => Boolean(task.result && task.file))
const icon = computed(() => {
  if (task.error) return CircleClose
  return isUploaded.value ? CircleCheck : Document
})
const hasBar = computed(() => !['ready', 'success', 'error'].includes(task.status))
const isHalted = computed(() => task.status === 'paused' || task.status === 'offline')
const status = computed(() => statusLine(task, view.wording, view.cards))
</script>

<template>
  <div class="chunked-upload__row">
    <TaskThumbnail v-if="view.cards || view.props.listType === 'picture'" :task />
    <ElIcon v-else class="chunked-upload__icon" :class="{ 'is-done': isUploaded }" aria-hidden="true">
      <component :is="icon" />
    </ElIcon>
    <div class="chunked-upload__body">
      <div class="chunked-upload__name" dir="auto" :title="task.path ?? task.name">
        {{ task.path ?? task.name }}
      </div>
      <ElProgress
        v-if="hasBar"
        :percentage="task.percent"
        :stroke-width="4"
        :show-text="false"
        :color="isHalted ? 'var(--chunked-upload-muted)' : undefined"
        :aria-label="task.name"
      />
      <div class="chunked-upload__status" :title="view.cards ? status : undefined">
        <bdi>{{ status }}</bdi>
      </div>
    </div>
    <TaskActions :task />
  </div>
</template>
