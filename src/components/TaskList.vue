<script setup lang="ts">
import { computed, ref } from 'vue'
import type { UploadTask } from '../core/types'
import { useListWindow } from './queue/useListWindow'
import type { FileSlotProps } from './slots'
import SortHandle from './sorting/SortHandle.vue'
import { useSorting } from './sorting/useSorting'

const { tasks, sortable } = defineProps<{ tasks: UploadTask[]; sortable?: boolean }>()
defineSlots<{ default(props: FileSlotProps): unknown }>()

const scroller = ref<HTMLElement>()
const range = useListWindow(scroller, () => tasks.length)
const shown = computed(() => (range.value ? tasks.slice(range.value.first, range.value.end) : tasks))
useSorting(scroller, { isEnabled: () => sortable, shown: () => shown.value })
</script>

<template>
  <div ref="scroller" class="chunked-upload__list" :class="{ 'is-long': range }">
    <div role="list" :style="range?.spacing">
      <div
        v-for="(task, index) in shown"
        :key="task.id"
        class="chunked-upload__item"
        role="listitem"
        tabindex="-1"
        :class="{ 'is-sortable': sortable }"
        :data-status="task.status"
        :aria-setsize="range ? tasks.length : undefined"
        :aria-posinset="range ? range.first + index + 1 : undefined"
      >
        <SortHandle v-if="sortable" :task />
        <slot :task :index />
      </div>
    </div>
  </div>
</template>
