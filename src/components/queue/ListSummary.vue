<script setup lang="ts">
import { ElButton, ElProgress } from 'element-plus'
import { computed, onBeforeUnmount, shallowRef, watch } from 'vue'
import type { UseChunkedUploadReturn } from '../../composables/exposed'
import { useTally } from './useTally'
import { useView } from '../view'

// Among more rows than this, even one is hard to find.
const FEW_ROWS = 10
// Among more files than this, the summary rests after each change.
const MANY_FILES = 100
const REST_MS = 200
const ACTIONS = ['pauseAll', 'resumeAll', 'retryAll'] as const

const { queue, onlyFailed } = defineProps<{ queue: UseChunkedUploadReturn; onlyFailed: boolean }>()
const emit = defineEmits<{ 'update:onlyFailed': [value: boolean] }>()
const view = useView()

const tally = useTally(() => view.tasks)
const totals = shallowRef(tally.value)
// Each change costs a pass over hundreds of rows, and a long list has many in a second. Vue can pause from 3.5 on.
const watcher = watch(tally, (next) => {
  totals.value = next
  if (next.files <= MANY_FILES || !watcher.pause) return
  watcher.pause()
  setTimeout(watcher.resume, REST_MS)
})

const isOver = computed(() => totals.value.done + totals.value.failed === totals.value.files)
const percent = computed(() => {
  const { loaded, size } = totals.value
  return size > 0 ? Math.floor((loaded / size) * 100) : 0
})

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

const isLong = computed(() => view.tasks.length > FEW_ROWS)
const actions = computed(() => {
  if (view.disabled) return []
  // In a short list, one row's own button does as well.
  const fewestRows = isLong.value ? 1 : 2
  return ACTIONS.filter((action) => totals.value[action] >= fewestRows)
})

const canFilter = computed(() => isLong.value && totals.value.failed > 0)
const setFilter = (isOn: boolean): void => emit('update:onlyFailed', isOn)
watch(canFilter, () => setFilter(false))
onBeforeUnmount(() => setFilter(false))
</script>

<template>
  <div v-if="totals.files > 1 || canFilter" class="chunked-upload__summary" :class="{ 'is-short': !isLong }">
    <div>
      <bdi>{{ line }}</bdi>
    </div>
    <!-- Not an el-checkbox, which would take the label of the form item around it. -->
    <label v-if="canFilter">
      <input type="checkbox" :checked="onlyFailed" @change="setFilter(!onlyFailed)" />
      {{ view.wording.t('onlyFailed') }}
    </label>
    <!-- Keyed by position, so that "Pause all" keeps the focus as it turns into "Resume all". -->
    <ElButton
      v-for="(action, position) in actions"
      :key="position"
      size="small"
      :disabled="false"
      @click="queue[action]()"
    >
      {{ view.wording.t(action) }}
    </ElButton>
    <ElProgress
      v-if="!isOver"
      :percentage="percent"
      :stroke-width="4"
      :show-text="false"
      :aria-label="view.wording.t('progress')"
    />
  </div>
</template>
