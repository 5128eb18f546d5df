<script setup lang="ts">
import { computed, provide, ref, toRaw } from 'vue'
import type { UploadTask } from '../core/types'
import CardGauge from './cards/CardGauge.vue'
import { hasRoom, IS_COMPACT, type CardShape } from './cards/compact'
import { useListWindow } from './queue/useListWindow'
import type { FileSlotProps } from './slots'
import SortHandle from './sorting/SortHandle.vue'
import { useSorting } from './sorting/useSorting'
import { useView } from './view'

const { tasks, sortable } = defineProps<{ tasks: UploadTask[]; sortable?: boolean }>()
defineSlots<{ default(props: FileSlotProps): unknown }>()

const view = useView()
const scroller = ref<HTMLElement>()
const range = useListWindow(scroller, () => tasks.length)
const shown = computed(() => (range.value ? tasks.slice(range.value.first, range.value.end) : tasks))
useSorting(scroller, { isEnabled: () => sortable, shown: () => shown.value })

const shape = ref<CardShape>()
const isCompact = computed(() => view.cards && shape.value !== undefined && !hasRoom(shape.value))
provide(IS_COMPACT, isCompact)

/** Among all tasks, and not only among those that are shown. Raw, so that the search tracks nothing. */
function indexOf(task: UploadTask): number {
  return toRaw(view.tasks).indexOf(task)
}
</script>

<template>
  <div
    ref="scroller"
    class="chunked-upload__list"
    :class="{ 'is-long': range, 'is-compact': isCompact }"
    :style="shape && { '--chunked-upload-curve': `${shape.radius}px` }"
  >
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
        <slot :task :index="indexOf(task)" />
      </div>
    </div>
    <CardGauge v-if="view.cards" @measure="shape = $event" />
  </div>
</template>
