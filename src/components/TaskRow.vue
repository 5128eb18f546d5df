<script lang="ts">
// With Element Plus's image viewer, it is only for lists of pictures.
const TaskThumbnail = /* @__PURE__ */ defineAsyncComponent(() =>
  import('./TaskThumbnail.vue').then((module) => module.default),
)
</script>

<script setup lang="ts">
import { CircleCheck, CircleClose, Document } from '@element-plus/icons-vue'
import { ElIcon, ElProgress } from 'element-plus'
import { computed, defineAsyncComponent } from 'vue'
import type { UploadTask } from '../core/types'
import { statusLine } from './status-line'
import TaskActions from './TaskActions.vue'
import { useView } from './view'

const { task } = defineProps<{ task: UploadTask }>()
const view = useView()

const icon = computed(() => (task.error ? CircleClose : task.result && task.file ? CircleCheck : Document))
const hasBar = computed(() => !['ready', 'success', 'error'].includes(task.status))
const isHeld = computed(() => task.status === 'paused' || task.status === 'offline')
</script>

<template>
  <div class="chunked-upload__row">
    <TaskThumbnail v-if="view.pictures" :task />
    <ElIcon
      v-else
      class="chunked-upload__icon"
      :class="{ 'is-done': icon === CircleCheck }"
      aria-hidden="true"
    >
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
        :color="isHeld ? 'var(--chunked-upload-muted)' : undefined"
        :aria-label="task.name"
      />
      <div class="chunked-upload__status">
        <bdi>{{ statusLine(task, view.wording) }}</bdi>
      </div>
    </div>
    <TaskActions :task />
  </div>
</template>
