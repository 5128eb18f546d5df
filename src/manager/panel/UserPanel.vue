<script setup lang="ts">
import { computed, shallowRef, watchEffect, type Slots } from 'vue'
import { noticeLines } from '../../components/behaviours/notice-lines'
import { nextMacrotask } from '../../core/next-macrotask'
import type { Shared, UserUploads } from '../useUserUploads'
import { providePanel } from './context'
import type { Layout } from './layout'
import PanelWindow from './PanelWindow.vue'
import { useAnnouncement } from './useAnnouncement'
import { useHeading } from './useHeading'
import { useOverview } from './useOverview'

const props = defineProps<{
  uploads: UserUploads
  shared: Shared
  layout: Layout
  rootAttributes: Record<string, unknown>
  rowSlots: Slots
}>()

// These stay the same, since each user has a component of their own.
const { uploads, shared } = props
const panel = providePanel(uploads, shared.wording, () => props.rowSlots)
const overview = useOverview(uploads.tally, () => uploads.busy.value)
const heading = useHeading(panel, overview)

const isOutage = computed(() => heading.value.state === 'outage')
const notices = computed(() => noticeLines(panel.wording(), uploads.noted.value, isOutage.value))
const announcement = useAnnouncement(heading, notices)

// Files that wait for `beforeAdd` keep the panel in sight, but do not bring it up.
const isShown = shallowRef(false)
const hasContent = computed(() => overview.value.files > 0 || notices.value.length > 0)

function show(): void {
  if (hasContent.value) isShown.value = true
}

watchEffect(() => {
  // The first render gets a task of its own, since a long pick fills this one.
  if (hasContent.value) nextMacrotask(show)
  else if (!uploads.busy.value) isShown.value = false
})

// The first use of `Intl` loads its data, which would add to that render.
setTimeout(() => panel.wording().size(0))
</script>

<template>
  <PanelWindow v-if="isShown" v-bind="rootAttributes" :layout :overview :heading :notices />
  <!-- A screen reader misses what a live region holds as it appears, so this one is there before the panel. -->
  <div class="chunked-upload-panel__announcer" role="status" aria-live="polite">{{ announcement }}</div>
</template>
