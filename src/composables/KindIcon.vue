<script setup lang="ts">
import { ElIcon } from 'element-plus'
import type { FileKind } from '../core/file-kind'

const { kind = 'other' } = defineProps<{ kind?: FileKind }>()

const SHAPES: Record<FileKind, string> = {
  picture: 'M3 4h18v16H3zM3 17l6-6 5 5 3-3 4 4M15 8h2',
  video: 'M2 6h14v12H2zM16 10l6-3v10l-6-3',
  audio: 'M9 18V5l11-2v13a3 3 0 1 1 0-.1M9 18a3 3 0 1 1 0-.1',
  pdf: 'M5 6V2h10l4 4M5 19v3h14v-3M3 17V9h4v4H3M10 9v7h2l2-1v-5l-2-1zM22 9h-5v8m0-4h4',
  sheet: 'M3 4h18v16H3zM3 10h18M3 15h18M9 4v16',
  document: 'M14 2H5v20h14V7zv5h5M8 12h8M8 16h8',
  archive: 'M3 4h18v5H3zM5 9v11h14V9M9 13h6',
  other: 'M14 2H5v20h14V7zv5h5',
}
</script>

<template>
  <ElIcon class="chunked-upload__icon" aria-hidden="true" :data-kind="kind">
    <svg viewBox="0 0 24 24">
      <path :d="SHAPES[kind]" fill="none" stroke="currentColor" stroke-width="1.5" stroke-linejoin="round" />
    </svg>
  </ElIcon>
</template>
