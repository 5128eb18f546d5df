<script setup lang="ts">
import { computed, onScopeDispose, ref, watch } from 'vue'
import { useListWindow } from '../../components/queue/useListWindow'
import type { Task } from '../../engine/task'
import { usePanel } from './context'
import FileItem from './FileItem.vue'
import FolderItem from './FolderItem.vue'
import { isFolderEntry, useEntries, type Entry } from './useEntries'

const { onlyFailed } = defineProps<{ onlyFailed: boolean }>()
const emit = defineEmits<{ 'update:onlyFailed': [value: boolean] }>()
const { list } = usePanel().uploads

const { entries, isOpen, toggle } = useEntries(list, () => onlyFailed)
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

let lastPick: number | undefined
/** The user looks for the files that they have just picked. */
function showNewPick({ batch }: Task): void {
  if (batch.order === lastPick) return
  lastPick = batch.order
  emit('update:onlyFailed', false)
  scrollToTop()
}

onScopeDispose(list.subscribe({ onAdd: showNewPick }))
watch(() => onlyFailed, scrollToTop)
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
          @toggle="toggle"
        />
        <FileItem v-else v-bind="positionAttributes(index)" :task="entry" />
      </template>
    </div>
  </div>
</template>
