<script setup lang="ts">
import type { Slots } from 'vue'
import { useNotices } from '../../components/behaviours/useNotices'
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

const { notices, note, clearNotices } = useNotices({
  wording: panel.wording,
  hasList: () => true,
  isWaitingForServer: () => heading.value.state === 'outage',
})
shared.events.notice.add(note)
shared.events.noticesOutdated.add(clearNotices)
const announcement = useAnnouncement(heading, notices)
</script>

<template>
  <PanelWindow
    v-if="overview.files || notices.length"
    v-bind="rootAttributes"
    :layout
    :overview
    :heading
    :notices
  />
  <!-- A screen reader misses what a live region holds as it appears, so this one is there before the panel. -->
  <div class="chunked-upload-panel__announcer" role="status" aria-live="polite">{{ announcement }}</div>
</template>
