<script setup lang="ts">
import { ArrowDown, FolderOpened } from '@element-plus/icons-vue'
import { ElIcon, ElProgress } from 'element-plus'
import { computed, type Component } from 'vue'
import { Close, Pause, Play, Retry } from '../../components/icons'
import { useTally } from '../../components/queue/useTally'
import type { Task } from '../../engine/task'
import { cancelRestOf, folderOf, type Folder } from '../folders'
import { usePanel } from './context'
import IconButton from './IconButton.vue'
import RowTitle from './RowTitle.vue'
import { useOverview } from './useOverview'

interface Action {
  label: string
  icon: Component
  run(): void
}

const { folder, tasks, onlyFailed } = defineProps<{
  folder: Folder
  tasks: Task[]
  isOpen: boolean
  onlyFailed: boolean
}>()
const emit = defineEmits<{ toggle: [folder: Folder] }>()
const { uploads, wording } = usePanel()
const { name, batch, leftOut } = folder
// A screen reader has nothing to say for a name of spaces.
const spokenName = name.trim() ? name : `${name}/`

const rows = computed(() => tasks.map(({ row }) => row))
const overview = useOverview(
  useTally(() => rows.value),
  // It changes only together with `tasks`.
  () => Boolean(batch.lacksRows),
)

const isComplete = computed(() => overview.value.phase === 'success' && !leftOut.value)

function isInside(task: Task): boolean {
  return folderOf(task) === folder
}

/** The rows that the filter hides are not meant. */
function remove(): void {
  if (onlyFailed) return uploads.remove(tasks.filter(({ row }) => row.error))
  cancelRestOf(folder)
  uploads.remove(uploads.list.all().filter(isInside))
}

// One button whose job changes, so that it keeps the focus.
const mainAction = computed((): Action | undefined => {
  const { t } = wording()
  const { pauseAll, resumeAll, ready, missing } = overview.value
  const resume = (): void => uploads.resumeAll(isInside)
  if (pauseAll) return { label: t('pause', { name }), icon: Pause, run: () => uploads.pauseAll(isInside) }
  if (resumeAll) return { label: t('resume', { name }), icon: Play, run: resume }
  if (missing)
    return { label: t('resume', { name }), icon: FolderOpened, run: () => uploads.askForFolder(batch) }
  if (ready) return { label: t('panelStart', { name }), icon: Play, run: resume }
  return undefined
})

const status = computed(() => {
  const { t, size } = wording()
  const { phase, done, files, loaded, size: bytes, resumeAll } = overview.value
  const count = t('summary', { done, total: files + leftOut.value })
  if (phase === 'uploading') return `${count} · ${size(loaded)} / ${size(bytes)}`
  if (phase === 'paused') return `${count} · ${t(resumeAll ? 'paused' : 'panelNeedsFolder')}`
  if (phase === 'ready') return `${count} · ${t('ready')}`
  if (isComplete.value) return `${size(bytes)} · ${t('panelUploaded', { count: done })}`
  return count
})
</script>

<template>
  <div
    class="chunked-upload__item chunked-upload-panel__folder"
    role="listitem"
    tabindex="-1"
    :data-status="overview.phase === 'adding' ? 'queued' : overview.phase"
  >
    <div class="chunked-upload__row" :class="{ 'is-done': isComplete }">
      <div class="chunked-upload__figure">
        <ElIcon class="chunked-upload__icon" aria-hidden="true">
          <svg viewBox="0 0 24 24"><path d="M2 4h8l2 3h10v13H2z" /></svg>
        </ElIcon>
      </div>
      <span v-if="isComplete || overview.phase === 'error'" class="chunked-upload__mark" />
      <div class="chunked-upload__body">
        <RowTitle :label="batch.details?.label">
          <button
            type="button"
            class="chunked-upload-panel__opener"
            :title="name"
            :aria-label="spokenName"
            :aria-expanded="isOpen"
            @click="emit('toggle', folder)"
          >
            <span class="chunked-upload__name" dir="auto">{{ name }}</span>
            <ElIcon aria-hidden="true"><ArrowDown /></ElIcon>
          </button>
        </RowTitle>
        <ElProgress
          v-if="overview.phase === 'uploading' || overview.phase === 'paused'"
          :percentage="overview.percent"
          :stroke-width="4"
          :show-text="false"
          :color="overview.phase === 'paused' ? 'var(--chunked-upload-muted)' : undefined"
          :aria-label="spokenName"
        />
        <div class="chunked-upload__status">
          <bdi>
            <template v-if="overview.failed">
              <span class="chunked-upload-panel__failures">{{
                wording().t('summaryFailed', { count: overview.failed })
              }}</span>
              ·
            </template>
            {{ status }}
          </bdi>
        </div>
      </div>
      <div class="chunked-upload__actions">
        <IconButton
          v-if="overview.retryAll"
          :icon="Retry"
          :label="wording().t('retry', { name })"
          @click="uploads.retryAll(isInside)"
        />
        <IconButton
          v-if="mainAction"
          :icon="mainAction.icon"
          :label="mainAction.label"
          @click="mainAction.run()"
        />
        <IconButton
          class="chunked-upload__remove"
          :icon="Close"
          :label="wording().t(overview.isOver || onlyFailed ? 'remove' : 'cancel', { name })"
          @click="remove"
        />
      </div>
    </div>
  </div>
</template>
