<script setup lang="ts">
import { computed, ref } from 'vue'
import type { UploadTask } from '../core/types'
import { useListWindow } from './behaviours/useListWindow'

// A longer list scrolls, and only the rows near its window are in the DOM.
const LONG_LIST = 100

const { tasks } = defineProps<{ tasks: UploadTask[] }>()
defineSlots<{ default(props: { task: UploadTask }): unknown }>()

const isLong = computed(() => tasks.length > LONG_LIST)
const scroller = ref<HTMLElement | null>(null)
const { first, end, spacing, follow } = useListWindow(scroller, () => tasks.length)
const shown = computed(() => (isLong.value ? tasks.slice(first.value, end.value) : tasks))
</script>

<template>
  <div ref="scroller" class="chunked-upload__list" :class="{ 'is-long': isLong }" @scroll.passive="follow">
    <div role="list" :style="isLong ? spacing : undefined">
      <div
        v-for="(task, index) in shown"
        :key="task.id"
        class="chunked-upload__item"
        role="listitem"
        tabindex="-1"
        :data-status="task.status"
        :aria-setsize="isLong ? tasks.length : undefined"
        :aria-posinset="isLong ? first + index + 1 : undefined"
      >
        <slot :task />
      </div>
    </div>
  </div>
</template>
