<script setup lang="ts">
import { ElButton } from 'element-plus'
import { computed } from 'vue'
import { usePanel } from './context'
import type { Overview } from './useOverview'

interface Action {
  text: string
  run(): void
}

const { overview } = defineProps<{ overview: Overview }>()
const { uploads, wording } = usePanel()

const actions = computed(() => {
  const { t } = wording()
  const offered: Action[] = []
  if (overview.pauseAll) offered.push({ text: t('pauseAll'), run: uploads.pauseAll })
  if (overview.ready) offered.push({ text: t('panelStartAll'), run: uploads.resumeAll })
  else if (overview.resumeAll) offered.push({ text: t('resumeAll'), run: uploads.resumeAll })
  return offered
})
</script>

<template>
  <div v-if="actions.length || overview.done" class="chunked-upload-panel__footer">
    <!-- Keyed by position, so that "Pause all" keeps the focus as it turns into "Resume all". -->
    <ElButton v-for="(action, position) in actions" :key="position" size="small" @click="action.run()">
      {{ action.text }}
    </ElButton>
    <ElButton
      v-if="overview.done"
      class="chunked-upload-panel__clear"
      size="small"
      text
      @click="uploads.clearFinished()"
    >
      {{ wording().t('panelClearFinished') }}
    </ElButton>
  </div>
</template>
