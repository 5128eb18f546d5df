<script setup lang="ts">
import { nextTick } from 'vue'
import type { UploadTask } from '../../core/types'
import DownloadLink from '../DownloadLink.vue'
import { useStoredUrl } from './stored-url'
import { useView } from '../view'

// Long enough for a second click, if the browser has taken the late one for a pop-up.
const FRESH_MS = 5000

const { task } = defineProps<{ task: UploadTask }>()
const { url, renew } = useStoredUrl(task, useView(), 'download')
let renewedAt = 0
let isRenewing = false

/** The link may have expired since the row was shown, so the click waits for a new one. */
async function onClick(event: MouseEvent): Promise<void> {
  if (Date.now() - renewedAt < FRESH_MS) return
  const link = event.currentTarget as HTMLElement
  event.preventDefault()
  if (isRenewing) return
  isRenewing = true
  await renew()
  await nextTick()
  isRenewing = false
  renewedAt = Date.now()
  // A link ignores a click during its own.
  setTimeout(() => link.click())
}
</script>

<template>
  <DownloadLink v-if="url" :href="url" @click="onClick" />
</template>
