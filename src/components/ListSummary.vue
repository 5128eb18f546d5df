<script setup lang="ts">
import { ElProgress } from 'element-plus'
import { computed } from 'vue'
import type { UploadTask } from '../core/types'
import { useView } from './view'

type Tally = Record<'files' | 'done' | 'failed' | 'size' | 'loaded', number>

function tallyOf({ file, error, result, loaded }: UploadTask): Partial<Tally> {
  if (!file) return {}
  return error ? { files: 1, failed: 1 } : { files: 1, done: result ? 1 : 0, size: file.size, loaded }
}

function sum(tallies: Partial<Tally>[]): Tally {
  const total = { files: 0, done: 0, failed: 0, size: 0, loaded: 0 }
  for (const tally of tallies)
    for (const key in tally) total[key as keyof Tally] += tally[key as keyof Tally]!
  return total
}

const { tasks } = defineProps<{ tasks: UploadTask[] }>()
const view = useView()

// Summed in groups, so that one file's progress does not cost a pass over thousands.
const GROUP = 100
const groups = computed(() =>
  Array.from({ length: Math.ceil(tasks.length / GROUP) }, (_, n) =>
    computed(() => sum(tasks.slice(n * GROUP, (n + 1) * GROUP).map(tallyOf))),
  ),
)
const totals = computed(() => sum(groups.value.map((group) => group.value)))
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
