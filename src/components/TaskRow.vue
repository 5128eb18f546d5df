<script setup lang="ts">
import { ElProgress } from 'element-plus'
import { computed, inject } from 'vue'
import type { UploadTask } from '../core/types'
import { isUnderWay } from '../engine/life-cycle'
import { wasUploadedHere } from '../engine/row'
import FileIcon from './content/FileIcon.vue'
import PreviewTrigger from './content/PreviewTrigger.vue'
import TaskThumbnail from './content/TaskThumbnail.vue'
import { compactCardCode } from './optional-code'
import PlainRow from './PlainRow.vue'
import { barColour, statusLine } from './status-line'
import TaskActions from './TaskActions.vue'
import { IS_COMPACT } from './cards/compact'
import { useView } from './view'

const { task } = defineProps<{ task: UploadTask }>()
defineSlots<{ icon?(): unknown; name?(): unknown; extra?(): unknown; actions?(): unknown }>()
const view = useView()
const isCompact = inject(IS_COMPACT)!
const compactCard = computed(() => (isCompact.value ? compactCardCode.module.value?.default : undefined))

// The text lies on the card itself, where there is little room.
const isCaption = computed(() => view.cards && !compactCard.value)
const name = computed(() => task.path ?? task.name)
const status = computed(() => statusLine(task, view.wording, view.cards))
</script>

<template>
  <component
    :is="compactCard ?? PlainRow"
    class="chunked-upload__row"
    :class="{ 'is-done': wasUploadedHere(task) }"
    :task
  >
    <template #picture>
      <TaskThumbnail v-if="view.hasThumbnails" :task :data-name="task.name">
        <slot name="icon"><FileIcon :task /></slot>
      </TaskThumbnail>
      <div v-else class="chunked-upload__figure">
        <slot name="icon"><FileIcon :task /></slot>
      </div>
    </template>
    <!-- On a card a long error scrolls, which the keyboard can do only with the focus. -->
    <div class="chunked-upload__body" :tabindex="isCaption && task.error ? 0 : undefined">
      <PreviewTrigger
        v-if="view.hasPreviewListener && !view.cards"
        class="chunked-upload__name"
        dir="auto"
        :title="name"
        :task
      >
        {{ name }}
      </PreviewTrigger>
      <slot v-else name="name">
        <div class="chunked-upload__name" dir="auto" :title="name">
          {{ name }}
        </div>
      </slot>
      <ElProgress
        v-if="isUnderWay(task)"
        :percentage="task.percent"
        :stroke-width="4"
        :show-text="false"
        :color="barColour(task)"
        :aria-label="task.name"
      />
      <div class="chunked-upload__status" :title="isCaption ? status : undefined">
        <bdi>{{ status }}</bdi>
      </div>
      <div v-if="$slots.extra" class="chunked-upload__extra"><slot name="extra" /></div>
    </div>
    <TaskActions :task><slot name="actions" /></TaskActions>
  </component>
</template>
