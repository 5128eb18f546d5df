<script setup lang="ts">
import { Close, RefreshRight, Upload, VideoPause, VideoPlay } from '@element-plus/icons-vue'
import { ElButton } from 'element-plus'
import { computed, type Component } from 'vue'
import { canRetry, isRunning, isUnderWay } from '../engine/life-cycle'
import type { UploadTask } from '../core/types'
import type { TextKey } from '../locales/wording'
import ResolvedDownload from './content/ResolvedDownload.vue'
import DownloadLink from './DownloadLink.vue'
import { safeLink } from './safe-link'
import { useView } from './view'

const { task } = defineProps<{ task: UploadTask }>()
const view = useView()

function named(key: TextKey): { title: string; 'aria-label': string } {
  const text = view.wording.t(key, { name: task.name })
  return { title: text, 'aria-label': text }
}

const link = computed(() => safeLink(task.result?.url))

// One button whose job changes, so that it keeps the focus.
const main = computed((): { key: TextKey; icon: Component; act(): void } | undefined => {
  if (task.status === 'paused') return { key: 'resume', icon: VideoPlay, act: task.resume }
  if (isRunning(task)) return { key: 'pause', icon: VideoPause, act: task.pause }
  if (canRetry(task)) return { key: 'retry', icon: RefreshRight, act: task.retry }
  if (task.result && view.replace) return { key: 'replace', icon: Upload, act: view.replace }
  return undefined
})
</script>

<template>
  <div class="chunked-upload__actions">
    <ResolvedDownload
      v-if="view.props.resolveUrl && task.result"
      :task
      :download="task.name"
      v-bind="named('download')"
    />
    <DownloadLink v-else-if="link" :href="link" :download="task.name" v-bind="named('download')" />
    <template v-if="!view.disabled">
      <ElButton
        v-if="main"
        text
        circle
        :disabled="false"
        :icon="main.icon"
        v-bind="named(main.key)"
        @click="main.act()"
      />
      <ElButton
        text
        circle
        :disabled="false"
        :icon="Close"
        v-bind="named(isUnderWay(task) ? 'cancel' : 'remove')"
        @click="task.cancel()"
      />
    </template>
  </div>
</template>
