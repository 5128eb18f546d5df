<script setup lang="ts">
import { ElButton } from 'element-plus'
import { computed } from 'vue'
import { usePanel } from './context'
import type { Standing } from './useStanding'

interface Action {
  text: string
  run(): void
}

const { standing } = defineProps<{ standing: Standing }>()
const { uploads, wording } = usePanel()

const actions = computed(() => {
  const { t } = wording()
  const offered: Action[] = []
  if (standing.pauseAll) offered.push({ text: t('pauseAll'), run: uploads.pauseAll })
  if (standing.ready) offered.push({ text: t('panelStartAll'), run: uploads.resumeAll })
  else if (standing.resumeAll) offered.push({ text: t('resumeAll'), run: uploads.resumeAll })
  return offered
})
</script>

<template>
  <div v-if="actions.length || standing.done" class="chunked-upload-panel__footer">
    <!-- Keyed by position, so that "Pause all" keeps the focus as it turns into "Resume all". -->
    <ElButton v-for="(action, position) in actions" :key="position" size="small" @click="action.run()">
      {{ action.text }}
    </ElButton>
    <ElButton
      v-if="standing.done"
      class="chunked-upload-panel__clear"
      size="small"
      text
      @click="uploads.clearFinished()"
    >
      {{ wording().t('panelClearFinished') }}
    </ElButton>
  </div>
</template>
