<script setup lang="ts">
import { ElButton } from 'element-plus'
import { computed, type Component } from 'vue'
import { canRetry, isRunning, isUnderWay } from '../engine/life-cycle'
import type { UploadTask } from '../core/types'
import type { TextKey } from '../locales/wording'
import ResolvedDownload from './content/ResolvedDownload.vue'
import DownloadLink from './DownloadLink.vue'
import { Close, Pause, Play, Retry, Upload } from './icons'
import { safeLink } from './safe-link'
import { useView } from './view'

interface Action {
  key: TextKey
  icon: Component
  run(): void
}

const { task } = defineProps<{ task: UploadTask }>()
defineSlots<{ default?(): unknown }>()
const view = useView()

function labelAttributes(key: TextKey): { title: string; 'aria-label': string } {
  const text = view.wording.t(key, { name: task.name })
  return { title: text, 'aria-label': text }
}

const link = computed(() => (view.hidesLinks ? undefined : safeLink(task.result?.url)))

// An upload that began before `readonly` can still be ended, or it would hold up the form.
const hasButtons = computed(() => !view.disabled || (view.props.readonly && !task.result))

// One button whose job changes, so that it keeps the focus.
const mainAction = computed((): Action | undefined => {
  if (task.status === 'paused') return { key: 'resume', icon: Play, run: task.resume }
  if (isRunning(task)) return { key: 'pause', icon: Pause, run: task.pause }
  if (canRetry(task)) return { key: 'retry', icon: Retry, run: task.retry }
  if (task.result && view.replace) return { key: 'replace', icon: Upload, run: view.replace }
  return undefined
})
</script>

<template>
  <div class="chunked-upload__actions">
    <slot />
    <ResolvedDownload
      v-if="view.props.resolveUrl && task.result"
      :task
      :download="task.name"
      v-bind="labelAttributes('download')"
    />
    <DownloadLink v-else-if="link" :href="link" :download="task.name" v-bind="labelAttributes('download')" />
    <template v-if="hasButtons">
      <ElButton
        v-if="mainAction"
        text
        circle
        :disabled="false"
        :icon="mainAction.icon"
        v-bind="labelAttributes(mainAction.key)"
        @click="mainAction.run()"
      />
      <ElButton
        class="chunked-upload__remove"
        text
        circle
        :disabled="false"
        :icon="Close"
        v-bind="labelAttributes(isUnderWay(task) ? 'cancel' : 'remove')"
        @click="task.cancel()"
      />
    </template>
  </div>
</template>
