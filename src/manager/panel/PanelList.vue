<script setup lang="ts">
import { computed, onScopeDispose, ref, watch } from 'vue'
import { useListWindow } from '../../components/queue/useListWindow'
import type { Task } from '../../engine/task'
import { usePanel } from './context'
import FileRow from './FileRow.vue'
import FolderItem from './FolderItem.vue'
import { folderOf } from '../folders'
import { isFolderEntry, useEntries, type Entry } from './useEntries'
import type { ListView } from './useListView'

const { view } = defineProps<{ view: ListView }>()
const { onlyFailed, isOpen, toggle } = view
const { list } = usePanel().uploads

const entries = useEntries(list, view)
const scroller = ref<HTMLElement>()
const range = useListWindow(scroller, () => entries.value.length)
const shown = computed(() => entries.value.slice(range.value?.first, range.value?.end))

function keyOf(entry: Entry): string | number {
  return isFolderEntry(entry) ? entry.folder.key : entry.untracked.id
}

function positionAttributes(index: number): Record<string, number> {
  if (!range.value) return {}
  return { 'aria-setsize': entries.value.length, 'aria-posinset': range.value.first + index + 1 }
}

function scrollToTop(): void {
  if (scroller.value) scroller.value.scrollTop = 0
}

// A long pick may still be getting its rows.
let lastPick = list.all().pop()?.batch.order

/** The user looks for the files that they have just picked. */
function showNewPick({ batch }: Task): void {
  if (batch.order === lastPick) return
  lastPick = batch.order
  onlyFailed.value = false
  scrollToTop()
}

onScopeDispose(list.subscribe({ onAdd: showNewPick }))
watch(onlyFailed, scrollToTop)
</script>

<template>
  <div ref="scroller" class="chunked-upload-panel__list" :class="{ 'is-long': range }">
    <div role="list" :style="range?.spacing">
      <template v-for="(entry, index) in shown" :key="keyOf(entry)">
        <FolderItem
          v-if="isFolderEntry(entry)"
          v-bind="positionAttributes(index)"
          :folder="entry.folder"
          :tasks="entry.tasks"
          :is-open="isOpen(entry.folder)"
          :only-failed
          @toggle="toggle"
        />
        <div
          v-else
          class="chunked-upload__item"
          :class="{ 'is-in-folder': folderOf(entry) }"
          role="listitem"
          tabindex="-1"
          :data-status="entry.row.status"
          v-bind="positionAttributes(index)"
        >
          <FileRow :task="entry" />
        </div>
      </template>
    </div>
  </div>
</template>
