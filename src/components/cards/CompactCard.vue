<script setup lang="ts">
import { ElProgress } from 'element-plus'
import { ref } from 'vue'
import type { UploadTask } from '../../core/types'
import { isUnderWay } from '../../engine/life-cycle'
import { barColour } from '../status-line'
import { useView } from '../view'
import { usePanel } from './usePanel'

defineProps<{ task: UploadTask }>()
defineSlots<{ picture(): unknown; default(): unknown }>()
const view = useView()

const card = ref<HTMLElement>()
const toggle = ref<HTMLElement>()
const panel = ref<HTMLElement>()
const { state, onPointerEnter, onPointerLeave, onClick } = usePanel({ card, toggle, panel })
</script>

<template>
  <div ref="card" @pointerenter="onPointerEnter" @pointerleave="onPointerLeave" @click.capture="onClick">
    <slot name="picture" />
    <ElProgress
      v-if="isUnderWay(task)"
      class="chunked-upload__ring"
      type="circle"
      :width="22"
      :stroke-width="3"
      :percentage="task.percent"
      :show-text="false"
      :color="barColour(task)"
      :aria-label="task.name"
    />
    <button
      ref="toggle"
      type="button"
      class="chunked-upload__toggle"
      :aria-label="view.wording.t('details', { name: task.name })"
      :aria-expanded="state === 'open'"
    >
      <span class="chunked-upload__mark" />
    </button>
    <div
      v-show="state !== 'closed'"
      ref="panel"
      class="chunked-upload__panel"
      :data-state="state"
      popover="manual"
    >
      <slot />
    </div>
  </div>
</template>
