<script setup lang="ts">
import { ArrowDown, ArrowUp, CircleCheckFilled, Clock, WarningFilled } from '@element-plus/icons-vue'
import { ElIcon } from 'element-plus'
import { computed, type Component } from 'vue'
import { Close, Cloud, Pause } from '../../components/icons'
import { usePanel } from './context'
import IconButton from './IconButton.vue'
import type { Heading } from './useHeading'

type Sign = [icon: Component, tone: string]

const WARNING: Sign = [WarningFilled, 'warning']
const SIGNS: Record<Heading['state'], Sign> = {
  uploading: [Cloud, 'primary'],
  paused: [Pause, 'plain'],
  adding: [Clock, 'plain'],
  ready: [Clock, 'plain'],
  offline: WARNING,
  outage: WARNING,
  empty: WARNING,
  error: [WarningFilled, 'danger'],
  success: [CircleCheckFilled, 'success'],
}

const {
  heading,
  notice = undefined,
  isCollapsed,
} = defineProps<{
  heading: Heading
  notice?: string
  isCollapsed: boolean
  isMovable: boolean
}>()
const emit = defineEmits<{
  drag: [event: PointerEvent]
  move: [event: KeyboardEvent]
  toggle: []
  close: []
}>()
const { wording } = usePanel()

// A notice says that some files were not uploaded, which a check mark would hide.
const endsWithNotice = computed(() => Boolean(notice) && ['success', 'empty'].includes(heading.state))
const sign = computed(() => (endsWithNotice.value ? WARNING : SIGNS[heading.state]))
const details = computed(() => (endsWithNotice.value && isCollapsed ? notice : heading.details))
</script>

<template>
  <div class="chunked-upload-panel__header" @pointerdown="emit('drag', $event)">
    <button
      v-if="isMovable"
      type="button"
      class="chunked-upload-panel__grip"
      :aria-label="wording().t('move', { name: wording().t('panelTitle') })"
      :title="wording().t('moveHint')"
      @keydown="emit('move', $event)"
    />
    <ElIcon class="chunked-upload-panel__sign" :data-tone="sign[1]" aria-hidden="true">
      <component :is="sign[0]" />
    </ElIcon>
    <div class="chunked-upload-panel__heading">
      <div class="chunked-upload-panel__title">
        <bdi>{{ heading.title }}</bdi>
      </div>
      <div v-if="details" class="chunked-upload-panel__details">
        <bdi>
          <template v-if="heading.failures">
            <span class="chunked-upload-panel__failures">{{ heading.failures }}</span> ·
          </template>
          {{ details }}
        </bdi>
      </div>
    </div>
    <div class="chunked-upload__actions" @pointerdown.stop>
      <IconButton
        class="chunked-upload-panel__toggle"
        :icon="isCollapsed ? ArrowUp : ArrowDown"
        :label="wording().t(isCollapsed ? 'panelExpand' : 'panelCollapse')"
        :aria-expanded="!isCollapsed"
        @click="emit('toggle')"
      />
      <IconButton
        class="chunked-upload-panel__close"
        :icon="Close"
        :label="wording().t('panelClose')"
        @click="emit('close')"
      />
    </div>
  </div>
</template>
