<script setup lang="ts">
import { computed, ref, shallowRef } from 'vue'
import type { UploadTask } from '../core/types'
import { ListSorter, ListWindow, SortHandle } from './on-demand'
import type { Range } from './queue/ListWindow'

// A longer list scrolls, and only the rows near its window are in the DOM.
const LONG_LIST = 100

const { tasks } = defineProps<{ tasks: UploadTask[]; sortable?: boolean }>()
defineSlots<{ default(props: { task: UploadTask }): unknown }>()

const isLong = computed(() => tasks.length > LONG_LIST)
const scroller = ref<HTMLElement | null>(null)
const range = shallowRef<Range>({ first: 0, end: 30 })
const shown = computed(() => (isLong.value ? tasks.slice(range.value.first, range.value.end) : tasks))
</script>

<template>
  <div ref="scroller" class="chunked-upload__list" :class="{ 'is-long': isLong }">
    <div role="list" :style="isLong ? range.spacing : undefined">
      <div
        v-for="(task, index) in shown"
        :key="task.id"
        class="chunked-upload__item"
        role="listitem"
        tabindex="-1"
        :class="{ 'is-sortable': sortable }"
        :data-status="task.status"
        :aria-setsize="isLong ? tasks.length : undefined"
        :aria-posinset="isLong ? range.first + index + 1 : undefined"
      >
        <SortHandle v-if="sortable && scroller" :task />
        <slot :task />
      </div>
    </div>
    <ListWindow v-if="isLong && scroller" :scroller :count="tasks.length" @change="range = $event" />
    <ListSorter v-if="sortable && scroller" :scroller :shown />
  </div>
</template>
